"""deploy/ against its schemas, and what deploy/ and the docs say of the settings against --help."""

import os
import re
import subprocess
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parents[3]
DEPLOY = REPOSITORY / "deploy"
COMPOSE = ["check-jsonschema", "--builtin-schema", "vendor.compose-spec"]
KUBERNETES = ["kubernetes-validate", "--strict", "--kubernetes-version", "1.37"]


@pytest.mark.parametrize(
    ("validator", "name", "key"),
    [
        (COMPOSE, "compose.yaml", "read_only"),
        (KUBERNETES, "kubernetes/deployment.yaml", "livenessProbe"),
        (KUBERNETES, "kubernetes/service.yaml", "targetPort"),
        (KUBERNETES, "kubernetes/autoscaler.yaml", "minReplicas"),
    ],
)
def test_the_file_fits_its_schema(tmp_path, validator, name, key):
    subprocess.run([*validator, DEPLOY / name], check=True)
    # A validator that finds no schema for a file lets it pass, so show that this one looks.
    misspelt = tmp_path / "misspelt.yaml"
    misspelt.write_text((DEPLOY / name).read_text().replace(key, f"{key}x"))
    refusal = subprocess.run([*validator, misspelt], capture_output=True, text=True)
    assert refusal.returncode != 0
    assert f"{key}x" in refusal.stdout + refusal.stderr


@pytest.fixture
def settings():
    """Each variable in --help, with its flag and its default, or None."""
    text = subprocess.check_output([os.environ["E2E_BINARY"], "--help"], text=True)
    entry = r"^ +(--[\w-]+).*?\[env: (\w+)=\](?:\s+\[default: ([^]]+)\])?"
    found = {match[2]: (match[1], match[3]) for match in re.finditer(entry, text, re.M | re.S)}
    assert "SUBSPACE_LISTEN" in found
    return found


def test_every_variable_in_use_exists(settings):
    for file in [REPOSITORY / "Dockerfile", REPOSITORY / "docs/deployment.md", *DEPLOY.rglob("*.yaml")]:
        assert set(re.findall(r"SUBSPACE_\w+", file.read_text())) <= set(settings), file


def test_the_docs_list_every_setting_with_its_default(settings):
    page = (REPOSITORY / "docs/deployment.md").read_text()
    rows = [
        f"| `{flag}` | `{variable}` |" + (f" `{default}` |" if default else "")
        for variable, (flag, default) in settings.items()
    ]
    assert [row for row in rows if row not in page] == []
