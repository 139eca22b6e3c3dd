"""A release binary on a free loopback port, for the scripts that measure the service. Linux only."""

import http.client
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, TARGET

BINARY = TARGET / "release" / "subspace-codes"
RAW = {"Content-Type": "application/octet-stream"}


@dataclass
class Service:
    pid: int
    port: int

    def send(
        self, path: str, body: bytes | None = None, headers: dict[str, str] | None = None
    ) -> tuple[int, bytes]:
        """A path that does not start with a slash is under /v1/codes/."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            target = path if path.startswith("/") else f"/v1/codes/{path}"
            connection.request("GET" if body is None else "POST", target, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def ok(self, path: str, body: bytes | None = None, headers: dict[str, str] | None = None) -> bytes:
        status, answer = self.send(path, body, headers)
        assert status == 200, answer
        return answer

    def mebibytes(self, field: str) -> float:
        """VmRSS is the resident memory now, VmHWM its peak."""
        return int(Path(f"/proc/{self.pid}/status").read_text().split(f"{field}:")[1].split()[0]) / 1024


def build() -> None:
    subprocess.run(
        ["cargo", "build", "-q", "--release", "--bins", "--example", "bare-axum"], cwd=ROOT, check=True
    )


@contextmanager
def serving(*command: str | Path) -> Iterator[Service]:
    """Runs the command, by default the service, with its log in a file."""
    with tempfile.NamedTemporaryFile("r") as log, open(log.name, "a") as sink:
        process = subprocess.Popen(
            command or [BINARY], stderr=sink, env={**os.environ, "SUBSPACE_LISTEN": "127.0.0.1:0"}
        )
        try:
            while not (found := re.search(r"127\.0\.0\.1:(\d+)\s", Path(log.name).read_text())):
                assert process.poll() is None, log.read()
                time.sleep(0.01)
            yield Service(process.pid, int(found[1]))
        finally:
            process.kill()
            process.wait()
