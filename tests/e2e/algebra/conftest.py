import os
import subprocess
from pathlib import Path

import httpx
import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def api():
    with httpx.Client(base_url=os.environ["E2E_URL"] + "/v1", timeout=60, trust_env=False) as client:
        yield client


@pytest.fixture(scope="session")
def run_sage():
    """Runs a script of this folder in another folder, with Debian's Python, which has Sage."""

    def run(script, folder):
        environment = {"PATH": "/usr/bin:/bin", "HOME": str(folder / "home"), "PYTHONDONTWRITEBYTECODE": "1"}
        subprocess.run(["/usr/bin/python3", HERE / script], cwd=folder, env=environment, check=True)

    return run
