#!/usr/bin/env python3
"""Measures every speed and memory target beside its peer, and prints ratio against target.

Needs x86-64 Linux with AVX2, 6 GB in /dev/shm, and Debian's age, bzip2, libgmp-dev and time.
Run it with nothing else running. The status is 1 if a target is missed; aims do not count.
"""

import argparse
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import suites
from harness import ROOT, TARGET, Row, cpu_ticks, run

PAGE = ROOT / "docs" / "performance.md"
SUITES = {
    "paper": suites.paper,
    "kem": suites.kem,
    "files": suites.files,
    "companions": suites.companions,
}
HEADING = ["| | measured | target | aim | ours against the peer |", "|---|--:|---|---|---|"]


def write_table(suite: str, lines: list[str]) -> None:
    """Replaces what stands between the suite's two marks in the performance page."""
    marks = re.compile(f"(?<=<!-- {suite} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    table = "\n".join(lines) + "\n"
    page, count = marks.subn(lambda _: table, PAGE.read_text(encoding="utf-8"), count=1)
    if count == 0:
        sys.exit(f"{PAGE} has no place for the {suite} table")
    PAGE.write_text(page, encoding="utf-8")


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
        "--baseline",
        type=Path,
        default=ROOT.parent / "shared" / "baseline" / "paper.c",
        help="the C source of the paper's encryption loop",
    )
    parser.add_argument(
        "--texts",
        type=Path,
        default=TARGET / "texts",
        help="a folder of English *.txt files, filled by fetch-texts if it has none",
    )
    parser.add_argument("--update", action="store_true", help="rewrite the tables in the docs")
    args = parser.parse_args()
    chosen = args.suites or list(SUITES)
    if unknown := set(chosen) - set(SUITES):
        parser.error(f"there is no suite {', '.join(unknown)}")
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    if "paper" in chosen and not args.baseline.is_file():
        parser.error(f"the paper suite needs --baseline: there is no {args.baseline}")
    if "companions" in chosen and not any(args.texts.glob("*.txt")):
        run(Path(__file__).resolve().with_name("fetch-texts"), args.texts)

    run("cargo", "build", "--release", "--manifest-path", ROOT / "Cargo.toml")
    missed = 0
    for suite in chosen:
        print(f"\n## {suite}\n", *HEADING, sep="\n")
        lines = list(HEADING)
        with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch:
            setup = suites.Setup(Path(scratch), args.baseline, args.texts, args.rounds)
            for row in with_steal_time(SUITES[suite](setup)):
                lines.append(f"| {' | '.join(row.cells())} |")
                print(lines[-1], flush=True)
                missed += not row.keeps(row.target)
        if args.update:
            write_table(suite, lines)
    print(f"\ntargets missed: {missed}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
