#!/usr/bin/env python3
"""Prints our decoder's times beside SageMath's. Installs Sage (about 1 GB) under target/ first."""

import os
import statistics
import subprocess
import sys
import time
from importlib import import_module

from common import TARGET, criterion_seconds, print_table, run_criterion

ENVIRONMENT = TARGET / "sage"
PACKAGES = [f"passagemath-{part}==10.8.13" for part in ("modules", "pari", "ntl")]
CASES = [(2, 16, 16, 8), (2, 32, 32, 16), (2, 64, 64, 32), (3, 12, 12, 6), (256, 16, 16, 12)]
WORDS = 7


def sage_seconds(q: int, m: int, length: int, k: int) -> float:
    """The median time of Gao's decoder on (length - k) / 2 rank errors."""
    sage = import_module("sage.all__sagemath_modules")
    sage.set_random_seed(1)
    big = sage.GF(q**m)
    small, embed = big.subfield(sage.GF(q).degree(), map=True)
    code = import_module("sage.coding.gabidulin_code").GabidulinCode(big, length, k, small)
    encoder, decoder = code.encoder("PolynomialEvaluation"), code.decoder("Gao")
    times = []
    for _ in range(WORDS):
        message = encoder.message_space()([big.random_element() for _ in range(k)])
        received = encoder.encode(message)
        for _ in range((length - k) // 2):
            received += big.random_element() * sage.vector(
                big, [embed(small.random_element()) for _ in range(length)]
            )
        started = time.perf_counter()
        decoded = decoder.decode_to_message(received)
        times.append(time.perf_counter() - started)
        assert decoded == message
    return statistics.median(times)


def compare(q: int, m: int, length: int, k: int) -> list[str]:
    name = f"q{q}-l{length}-m{m}-k{k}"
    run_criterion("words", f"^{name}$")
    ours, theirs = criterion_seconds(name), sage_seconds(q, m, length, k)
    return [name, f"{theirs * 1e3:.0f} ms", f"{ours * 1e6:.1f} µs", f"{theirs / ours:,.0f}"]


def main() -> None:
    python = ENVIRONMENT / "bin" / "python"
    if not ENVIRONMENT.exists() or not ENVIRONMENT.samefile(sys.prefix):
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "--only-binary=:all:", *PACKAGES], check=True)
        os.execv(python, [python, __file__])
    print_table(["code", "SageMath", "ours", "times faster"], (compare(*case) for case in CASES))


if __name__ == "__main__":
    main()
