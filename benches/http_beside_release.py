#!/usr/bin/env python3
"""Prints the speed of requests beside release 22ffdab's. Above 1 is faster than the release.

Usage: http_beside_release.py [RELEASE_BINARY [BINARY]]. It builds those that are not given.
"""

import itertools
import os
import shutil
import signal
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack

from common import RELEASE, print_table, unpack_release
from service import BINARY, Service, build, serving

BATCH = 1000
BATCHES = 40
ROUNDS = 9
# A shared machine changes its speed from second to second, so the two take turns much shorter than that.
TURN_SECONDS = 0.02
LOAD_SECONDS = 3
SERVER_CORE, CLIENT_CORE = sorted(os.sched_getaffinity(0))[:2]


def build_release() -> str:
    source = unpack_release()
    subprocess.run(["cargo", "build", "-q", "--release", "--target-dir", "target"], cwd=source, check=True)
    return str(source / "target" / "release" / "subspace-codes")


def requests(service: Service) -> dict[str, bytes]:
    """Bodies by their path."""
    bodies: dict[str, bytes] = {}
    for code in ["q2-l8-m16-k4", "q256-l8-m16-k4"]:
        word = service.ok(f"{code}/encode", b'{"text":"hello"}')
        outputs = [service.ok(f"{code}/channel?erasures=2&errors=2&seed={seed}", word) for seed in range(BATCH)]
        received = [output.split(b',"erasures"')[0] + b"}" for output in outputs]
        messages = [b'{"text":"%d"}' % number for number in range(BATCH)]
        bodies[f"{code}/encode"] = messages[-1]
        bodies[f"{code}/decode"] = received[0]
        bodies[f"{code}/encode/batch"] = b'{"messages":[' + b",".join(messages) + b"]}"
        bodies[f"{code}/decode/batch"] = b'{"received":[' + b",".join(received) + b"]}"
    return bodies


def send_singles(services: list[Service], path: str, body: bytes) -> list[int]:
    """Each service has its own wrk, and only one of them runs at a time."""
    with ExitStack() as stack:
        loads = [stack.enter_context(each.loading(path, body, 32, LOAD_SECONDS, CLIENT_CORE)) for each in services]
        for turn in itertools.cycle(loads):
            if any(load.wrk.poll() is not None for load in loads):
                break
            for load in loads:
                load.wrk.send_signal(signal.SIGCONT if load is turn else signal.SIGSTOP)
            time.sleep(TURN_SECONDS)
        for load in loads:
            load.wrk.send_signal(signal.SIGCONT)
        return [load.finish()[0] for load in loads]


def send_batches(services: list[Service], path: str, body: bytes) -> list[int]:
    for service in services * BATCHES:
        service.ok(path, body)
    return [BATCHES for _ in services]


def speeds(binaries: list[str], path: str, body: bytes) -> list[float]:
    """Requests for each second of CPU time. A process has its own luck with addresses, so each round starts anew."""
    with ExitStack() as stack:
        services = [stack.enter_context(serving("taskset", "-c", str(SERVER_CORE), binary)) for binary in binaries]
        assert len({service.ok(path, body) for service in services}) == 1, f"the answers to {path} differ"
        starts = [service.cpu_seconds() for service in services]
        counts = (send_batches if "batch" in path else send_singles)(services, path, body)
        spent = [service.cpu_seconds() - start for service, start in zip(services, starts, strict=True)]
    return [count / seconds for count, seconds in zip(counts, spent, strict=True)]


def row(binaries: list[str], path: str, body: bytes) -> list[str]:
    rounds = [speeds(binaries, path, body) for _ in range(ROUNDS)]
    ratios = sorted(now / before for before, now in rounds)
    medians = [f"{statistics.median(column):,.0f}" for column in zip(*rounds, strict=True)]
    return [path, *medians, f"{statistics.median(ratios):.2f}", f"{ratios[0]:.2f} to {ratios[-1]:.2f}"]


def main() -> None:
    if not shutil.which("wrk"):
        sys.exit("wrk is not installed; Debian's package has the same name")
    release = sys.argv[1] if len(sys.argv) > 1 else build_release()
    if len(sys.argv) < 3:
        build()
    binaries = [release, sys.argv[2] if len(sys.argv) > 2 else str(BINARY)]
    os.sched_setaffinity(0, [CLIENT_CORE])
    with serving(release) as service:
        bodies = requests(service)
    header = [f"requests per CPU second, batches of {BATCH}", RELEASE, "now", "median ratio", "range"]
    print_table(header, (row(binaries, path, body) for path, body in bodies.items()))


if __name__ == "__main__":
    main()
