#!/usr/bin/env python3
"""Prints the service's memory and latency with default settings: on large files, under load and on bad input."""

import base64
import itertools
import json
import random
import statistics
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from common import print_table
from service import RAW, Service, build, serving

PACKETS = "q256-l32-m32-k24/packets"
LIMIT = 32 << 20
CLIENTS = 64


def timed(
    service: Service, path: str, body: bytes | None = None, headers: dict[str, str] | None = None
) -> tuple[int, float]:
    """The status, and the milliseconds it took."""
    started = time.perf_counter()
    return service.send(path, body, headers)[0], (time.perf_counter() - started) * 1e3


def transfers() -> Iterator[list[str]]:
    for code, query in [
        (PACKETS, "?max_packet_bytes=1400"),
        ("q256-l16-m16-k8/packets", "?max_packet_bytes=1400"),
        (PACKETS, ""),
    ]:
        with serving() as service:
            data = [random.randbytes(size) for size in (800_000, 8_000_000)]
            sent = [service.ok(f"{code}/encode{query}", part, RAW) for part in data]
            mixed = [service.ok(f"{code}/recode?corrupt=4", part) for part in sent]
        for route, bodies, headers in [
            (f"encode{query}", data, RAW),
            ("recode", sent, {}),
            ("decode", mixed, {}),
        ]:
            with serving() as service:
                idle = service.mebibytes("VmHWM")
                service.ok(f"{code}/{route}", bodies[1], headers)
                peak = (service.mebibytes("VmHWM") - idle) * 2**20 / len(bodies[1])
                small, large = (
                    statistics.median(timed(service, f"{code}/{route}", body, headers)[1] for _ in range(9))
                    for body in bodies
                )
            yield [
                f"{code}/{route}" + (" (one generation)" if not query else ""),
                f"{small:.1f}",
                f"{large:.1f}",
                f"{peak:.1f}",
            ]


def largest_bodies() -> dict[str, tuple[str, bytes, dict[str, str]]]:
    with serving() as service:
        many = service.ok(f"{PACKETS}/encode?max_packet_bytes=1400", random.randbytes(17_500_000), RAW)
        one = service.ok(
            f"{PACKETS}/recode?corrupt=4", service.ok(f"{PACKETS}/encode", random.randbytes(18_000_000), RAW)
        )
        word = service.ok("q2-l16-m84-k8/encode", b'{"text":"hello"}')
    rows = [[random.getrandbits(1) for _ in range(2304)] for _ in range(4096)]
    return {
        "packets/decode": (f"{PACKETS}/decode", many, {}),
        "packets/decode, one generation": (f"{PACKETS}/decode", one, {}),
        "packets/encode": (f"{PACKETS}/encode", random.randbytes(18_000_000), RAW),
        "decode/batch": (
            "q2-l16-m84-k8/decode/batch",
            b'{"received":[' + b",".join([word] * 10_000) + b"]}",
            {},
        ),
        "decode": ("q2-l256-m2048-k128/decode", json.dumps({"basis": rows}).encode(), {}),
        "UTF-16": (
            "q2-l8-m16-k4/encode",
            json.dumps({"text": "語" * (LIMIT // 2 - 20)}, ensure_ascii=False).encode("utf-16"),
            {},
        ),
    }


def keep_sending(service: Service, request: tuple[str, bytes, dict[str, str]]) -> Counter[int]:
    """Sends about twice a second, for 8 seconds."""
    statuses, end = Counter[int](), time.monotonic() + 8
    while time.monotonic() < end:
        statuses[service.send(*request)[0]] += 1
        time.sleep(random.random())
    return statuses


def peaks() -> Iterator[list[str]]:
    with serving() as service:
        service.ok("/healthz")
        yield ["idle", "", f"{service.mebibytes('VmHWM'):.0f}"]
        fields = itertools.cycle([2, 3, 256, 65521, 65536])
        ids = [
            f"q{next(fields)}-l{length}-m{m}-k{k}"
            for m in range(1, 41)
            for length in range(1, m + 1)
            for k in range(1, length + 1)
        ]
        with ThreadPoolExecutor(4) as pool:
            statuses = Counter(pool.map(lambda code: service.send(f"{code}/codewords/1")[0], ids[:10_000]))
        yield ["10,000 distinct codes", str(dict(statuses)), f"{service.mebibytes('VmHWM'):.0f}"]
        # The same process goes on, with its cache full.
        for name, request in largest_bodies().items():
            with ThreadPoolExecutor(CLIENTS) as pool:
                statuses = sum(
                    pool.map(keep_sending, [service] * CLIENTS, [request] * CLIENTS), Counter[int]()
                )
            yield [
                f"{CLIENTS} clients, {len(request[1]) / 2**20:.0f} MiB: {name}",
                str(dict(statuses)),
                f"{service.mebibytes('VmHWM'):.0f}",
            ]


def full_pool() -> Iterator[list[str]]:
    with ThreadPoolExecutor(100) as pool, serving() as service:
        for _ in range(100):
            pool.submit(service.send, "q65521-l64-m128-k32/simulation?trials=100000")
        time.sleep(2)
        assert b"subspace_queue_depth 64" in service.ok("/metrics")
        for path, body in [
            ("/healthz", None),
            ("q2-l8-m16-k4/encode", b'{"text":"hello"}'),
            ("q2-l8-m16-k4/codewords", None),
        ]:
            statuses, times = zip(*(timed(service, path, body) for _ in range(1000)), strict=True)
            yield [
                path,
                str(dict(Counter(statuses))),
                f"{statistics.median(times):.1f}",
                f"{sorted(times)[989]:.1f}",
            ]


def refusals() -> Iterator[list[str]]:
    code = "q2-l8-m16-k4"
    cases = {
        "m = 10^9": ("q2-l8-m1000000000-k4", None),
        "q = 2^61 − 1": (f"q{2**61 - 1}-l8-m16-k4", None),
        "an index of 8 million digits": (f"{code}/encode", b'{"index":' + b"7" * 8_000_000 + b"}"),
        "200,000 nested brackets": (f"{code}/decode", b'{"basis":' + b"[" * 200_000 + b"]" * 200_000 + b"}"),
        "500,000 rows": (
            f"{code}/decode",
            json.dumps({"basis": [[0] * 24] * 500_000}, separators=(",", ":")).encode(),
        ),
        "10^12 trials": (f"{code}/simulation?trials={10**12}", None),
        "a body of 40 MiB": (f"{code}/encode", base64.b64encode(bytes(30 << 20))),
    }
    with serving() as service:
        for name, request in cases.items():
            status, millis = timed(service, *request)
            yield [name, str(status), f"{millis:.1f}"]


def main() -> None:
    build()
    random.seed(1)
    print_table(["route", "0.8 MB, ms", "8 MB, ms", "peak memory / body"], transfers())
    print_table(["load", "statuses", "peak so far, MiB"], peaks())
    print_table(["with the pool and its queue full", "statuses", "median, ms", "p99, ms"], full_pool())
    print_table(["input", "status", "ms"], refusals())


if __name__ == "__main__":
    main()
