#!/usr/bin/env python3
"""Prints the time of a cold `cargo build --release` beside release 22ffdab's, without the downloads."""

import os
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from common import RELEASE, ROOT, print_table, unpack_release

ROUNDS = 3
# A shared machine changes its speed within a build, so the two take turns with all the cores. The release's
# turns are longer, so that they end at about the same time.
TURN_SECONDS = [1.5, 1.0]


@contextmanager
def paused_build(source: Path) -> Iterator[subprocess.Popen[bytes]]:
    subprocess.run(["cargo", "fetch", "-q", "--locked"], cwd=source, check=True)
    with tempfile.TemporaryDirectory() as empty:
        command = ["cargo", "build", "-q", "--release", "--target-dir", empty]
        with subprocess.Popen(command, cwd=source, start_new_session=True) as cargo:
            try:
                os.killpg(cargo.pid, signal.SIGSTOP)
                yield cargo
            finally:
                if cargo.poll() is None:
                    os.killpg(cargo.pid, signal.SIGKILL)
    assert cargo.returncode == 0, f"the build of {source} failed"


def take_turn(cargo: subprocess.Popen[bytes], seconds: float) -> float:
    """Gives the time that it ran."""
    start = time.perf_counter()
    os.killpg(cargo.pid, signal.SIGCONT)
    with suppress(subprocess.TimeoutExpired):
        cargo.wait(seconds)
    if cargo.returncode is None:
        os.killpg(cargo.pid, signal.SIGSTOP)
    return time.perf_counter() - start


def seconds_to_build(sources: list[Path]) -> list[float]:
    with ExitStack() as stack:
        builds = [stack.enter_context(paused_build(source)) for source in sources]
        spent = [0.0 for _ in builds]
        while any(cargo.returncode is None for cargo in builds):
            for number, cargo in enumerate(builds):
                if cargo.returncode is None:
                    spent[number] += take_turn(cargo, TURN_SECONDS[number])
        return spent


def row(name: str, before: float, now: float) -> list[str]:
    return [name, f"{before:.0f} s", f"{now:.0f} s", f"{now / before:.2f}"]


def main() -> None:
    release = unpack_release()
    rounds = [seconds_to_build([release, ROOT]) for _ in range(ROUNDS)]
    rows = [row(str(number), *times) for number, times in enumerate(rounds, 1)]
    medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
    print_table(["round", RELEASE, "now", "ratio"], [*rows, row("median", *medians)])


if __name__ == "__main__":
    main()
