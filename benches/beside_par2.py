#!/usr/bin/env python3
"""The commands beside par2 at the same overhead: their speed and memory, and the damage that each survives.

Usage: beside_par2.py [BINARY]. It needs par2 and GNU time, and about 3 GB in the temporary folder.
"""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from common import TARGET, print_table

BINARY = str(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else TARGET / "release" / "subspace-codes")
# A stream sends 1.46 bytes for each byte of data. par2 keeps its default of 2,000 blocks.
PAR2_CREATE = "par2 create -qq -r46 -n1 data.par2 data"
Damage = Callable[[bytearray, random.Random], None]


def run(script: str, folder: Path) -> tuple[bool, float]:
    """Whether it succeeded, and its seconds."""
    started = time.perf_counter()
    command = ["bash", "-o", "pipefail", "-c", script, BINARY]
    status = subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode
    return status == 0, time.perf_counter() - started


def speed(script: str, folder: Path, size: int) -> str:
    succeeded, seconds = run(script, folder)
    if not succeeded:
        sys.exit(f"failed: {script}")
    return f"{size / seconds / 1e6:.0f}"


def print_speed(folder: Path) -> None:
    size = 10**9
    run(f"head -c {size} /dev/urandom >data && $0 encode data >sent", folder)
    encode = speed("$0 encode data >/dev/null", folder, size)
    decode = speed("$0 decode sent >/dev/null", folder, size)
    size = 2 * 10**7
    run(f"rm sent && truncate -s {size} data", folder)
    create = speed(PAR2_CREATE, folder, size)
    verify = speed("par2 verify -qq data.par2", folder, size)
    rows = [["subspace-codes, 1 GB", encode, decode], ["par2, 20 MB", create, verify]]
    print_table(["MB/s of data", "encode or create", "decode or verify, undamaged"], rows)


def print_memory(folder: Path) -> None:
    peak = "/usr/bin/time -f %M -o"
    script = f"head -c 10G /dev/zero | {peak} encode $0 encode | {peak} decode $0 decode >/dev/null"
    speed(script, folder, 0)
    peaks = [f"{int((folder / name).read_text()) / 1024:.0f} MiB" for name in ("encode", "decode")]
    print_table(["peak memory", "encode", "decode"], [["10 GiB through a pipe", *peaks]])


def flipped_bits(rate: float) -> Damage:
    def damage(file: bytearray, chance: random.Random) -> None:
        for bit in chance.sample(range(8 * len(file)), int(8 * len(file) * rate)):
            file[bit // 8] ^= 1 << bit % 8

    return damage


def ruined_sectors(share: float) -> Damage:
    def damage(file: bytearray, chance: random.Random) -> None:
        for sector in chance.sample(range(len(file) // 4096), int(len(file) // 4096 * share)):
            file[4096 * sector : 4096 * (sector + 1)] = bytes(4096)

    return damage


def hole(share: float) -> Damage:
    def damage(file: bytearray, _: random.Random) -> None:
        start = len(file) // 3
        del file[start : start + int(len(file) * share)]

    return damage


def print_damage(folder: Path) -> None:
    """Each file of either side gets the same kind and share of damage."""
    run(f"rm -f data*.par2 && head -c 8000000 /dev/urandom >data && {PAR2_CREATE}", folder)
    run("$0 encode data --interleave 64 -o sent", folder)
    sound = {path.name: path.read_bytes() for path in [folder / "sent", *folder.glob("data*")]}
    rows = []
    for name, damage in [
        ("bit errors at 10⁻⁶", flipped_bits(1e-6)),
        ("bit errors at 10⁻⁴", flipped_bits(1e-4)),
        ("bit errors at 10⁻³", flipped_bits(1e-3)),
        ("2% of 4 kB sectors zeroed", ruined_sectors(0.02)),
        ("12% of them", ruined_sectors(0.12)),
        ("a hole of 5%", hole(0.05)),
        ("a hole of 25%", hole(0.25)),
    ]:
        for file_name, contents in sound.items():
            harmed = bytearray(contents)
            damage(harmed, random.Random(file_name))
            (folder / file_name).write_bytes(harmed)
        run("rm -f copy data.1; $0 decode sent -o copy; par2 repair -qq data.par2", folder)
        results = [folder / "copy", folder / "data"]
        whole = [path.exists() and path.read_bytes() == sound["data"] for path in results]
        rows.append([name, *("whole" if is_whole else "lost" for is_whole in whole)])
    print_table(["damage to 8 MB", "subspace-codes, `--interleave 64`", "par2"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_speed(Path(folder))
        print_damage(Path(folder))
        print_memory(Path(folder))


if __name__ == "__main__":
    main()
