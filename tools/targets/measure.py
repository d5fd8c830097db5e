#!/usr/bin/env python3
"""Measures every speed and memory target beside its peer, and prints ratio against target.

Needs x86-64 Linux with AVX2, 6 GB in /dev/shm, age 1.3.1, and Debian's bzip2, libgmp-dev and time.
The suites `previous` and `v128` build the last release from this repository's history.
Run it with nothing else running. The status is 1 if a target is missed; aims do not count.
"""

import argparse
import itertools
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import page
import suites
from everyday import everyday
from folder import folder
from harness import ROOT, TARGET, Row, cpu_ticks, run, vector_backends
from previous import previous, v128

SUITES = {
    "paper": suites.paper,
    "kem": suites.kem,
    "files": suites.files,
    "everyday": everyday,
    "folder": folder,
    "companions": suites.companions,
    "previous": previous,
    "v128": v128,
}
HEADING = ["| | measured | target | aim | ours against the peer |", "|---|--:|---|---|---|"]


def with_steal_time(rows: Iterator[Row]) -> Iterator[Row]:
    """Adds a row that tells how busy the host was."""
    before = cpu_ticks()
    yield from rows
    asked, stolen = (now - then for now, then in zip(cpu_ticks(), before, strict=True))
    yield Row("steal time during this table", 100 * stolen / asked, "%")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"{', '.join(SUITES)} (default: all)"
    )
    parser.add_argument(
        "--rounds", type=int, default=7, help="the usual number of runs in a median"
    )
    parser.add_argument(
        "--backend", choices=page.BACKENDS, help="measure one (default: each that this CPU has)"
    )
    parser.add_argument(
        "--texts",
        type=Path,
        default=TARGET / "texts",
        help="a folder of English *.txt files, filled by fetch-texts if it has none",
    )
    parser.add_argument("--update", action="store_true", help="rewrite the figures in the docs")
    args = parser.parse_args()
    chosen = args.suites or list(SUITES)
    if unknown := set(chosen) - set(SUITES):
        parser.error(f"there is no suite {', '.join(unknown)}")
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    if "companions" in chosen and not any(args.texts.glob("*.txt")):
        run(Path(__file__).resolve().with_name("fetch-texts"), args.texts)

    run("cargo", "build", "--release", "--manifest-path", ROOT / "Cargo.toml")
    backends = [name for name in vector_backends() if args.backend in (None, name)]
    if not backends:
        parser.error(f"this CPU cannot run {args.backend or 'avx2'}")
    missed = 0
    for backend, suite in itertools.product(backends, chosen):
        os.environ["NIEDER_BACKEND"] = backend
        print(f"\n## {suite}, {backend}, {page.processor()}\n", *HEADING, sep="\n")
        rows = []
        with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch:
            os.environ["NIEDER_HOME"] = f"{scratch}/home"
            setup = suites.Setup(Path(scratch), backend, args.texts, args.rounds)
            for row in with_steal_time(SUITES[suite](setup)):
                rows.append(row)
                print(f"| {' | '.join(row.cells())} |", flush=True)
                missed += not row.keeps(row.target)
        if args.update:
            page.update(suite, backend, rows)
    skipped = ", ".join(name for name in page.BACKENDS if name not in backends) or "none"
    print(f"\ntargets missed: {missed}; back ends not measured: {skipped}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
