#!/usr/bin/env python3
"""Prints the time of a cold `cargo build --release` beside release 22ffdab's, without the downloads."""

import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from common import RELEASE, ROOT, print_table, unpack_release

ROUNDS = 3


def seconds_to_build(source: Path) -> float:
    subprocess.run(["cargo", "fetch", "-q", "--locked"], cwd=source, check=True)
    with tempfile.TemporaryDirectory() as empty:
        start = time.perf_counter()
        subprocess.run(["cargo", "build", "-q", "--release", "--target-dir", empty], cwd=source, check=True)
        return time.perf_counter() - start


def row(name: str, before: float, now: float) -> list[str]:
    return [name, f"{before:.0f} s", f"{now:.0f} s", f"{now / before:.2f}"]


def main() -> None:
    release = unpack_release()
    rounds = [(seconds_to_build(release), seconds_to_build(ROOT)) for _ in range(ROUNDS)]
    rows = [row(str(number), *times) for number, times in enumerate(rounds, 1)]
    medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
    print_table(["round", RELEASE, "now", "ratio"], [*rows, row("median", *medians)])


if __name__ == "__main__":
    main()
