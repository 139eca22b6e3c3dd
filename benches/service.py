"""A release binary on a free loopback port, for the scripts that measure the service. Linux only."""

import http.client
import os
import re
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, TARGET

# BENCH_BINARY names another build to measure.
BINARY = Path(os.environ.get("BENCH_BINARY", TARGET / "release" / "subspace-codes"))
RAW = {"Content-Type": "application/octet-stream"}


@dataclass
class Load:
    wrk: subprocess.Popen[str]

    def finish(self) -> tuple[int, float]:
        """Gives the number of requests, and their number a second."""
        report = self.wrk.communicate()[0]
        assert "Non-2xx" not in report and "Socket errors" not in report, report
        count, rate = (re.findall(line, report)[0] for line in (r"(\d+) requests in", r"Requests/sec:\s+(\S+)"))
        return int(count), float(rate)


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

    def begin(self, path: str, length: int | None = None, headers: str = "") -> socket.socket:
        """Sends the head of a GET, or of a POST with a body of `length` bytes."""
        method = "GET" if length is None else "POST"
        head = f"{method} /v1/codes/{path} HTTP/1.1\r\nHost: bench\r\nContent-Length: {length or 0}\r\n{headers}\r\n"
        client = socket.create_connection(("127.0.0.1", self.port))
        client.sendall(head.encode())
        return client

    @contextmanager
    def loading(self, path: str, body: bytes, connections: int, seconds: int, core: int) -> Iterator[Load]:
        """Starts to post with wrk from one core."""
        with tempfile.NamedTemporaryFile("w") as script:
            script.write(f'wrk.method = "POST"\nwrk.body = [=[{body.decode()}]=]\n')
            script.flush()
            wrk = ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "-s", script.name]
            url = f"http://127.0.0.1:{self.port}/v1/codes/{path}"
            command = ["taskset", "-c", str(core), *wrk, url]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
                try:
                    yield Load(process)
                finally:
                    process.kill()

    def cpu_seconds(self) -> float:
        """The process's own clock, whose id Linux derives from the pid."""
        return time.clock_gettime(~self.pid << 3 | 2)

    def mebibytes(self, field: str) -> float:
        """VmRSS is the resident memory now, VmHWM its peak."""
        return int(Path(f"/proc/{self.pid}/status").read_text().split(f"{field}:")[1].split()[0]) / 1024


def build(*more_targets: str) -> None:
    targets = [*more_targets] if "BENCH_BINARY" in os.environ else ["--bins", *more_targets]
    if targets:
        subprocess.run(["cargo", "build", "-q", "--release", *targets], cwd=ROOT, check=True)


def is_open(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serving(*command: str | Path) -> Iterator[Service]:
    """Runs the command, by default the service, with its log in a file."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryFile() as log:
        environment = {**os.environ, "SUBSPACE_LISTEN": f"127.0.0.1:{port}"}
        process = subprocess.Popen(command or [BINARY], stderr=log, env=environment)
        try:
            while not is_open(port):
                assert process.poll() is None, "the server has exited"
                time.sleep(0.01)
            yield Service(process.pid, port)
        finally:
            process.kill()
            process.wait()
