"""This build beside the previous release, on one thread."""

import statistics
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from harness import MB, NIEDER, ROOT, TARGET, Command, Row, Word, random_file, run, speed_ups
from suites import CODECS, PAIRS, SETS, Setup

RELEASE = "18ff139"
TREE = TARGET / f"release-{RELEASE}"
# Two runs of one build differ by up to this much, so "no loss" is tested against it.
NO_LOSS = 0.95
# The target and the aim of each gain that is asked for.
KEM_GAINS = {"keygen": (1.2, 1.5)}
SMALL_FILE_GAIN = 1.25
# The study code gave up some special paths, and may lose this much for them.
PAPER_LOSS = 0.9


def build() -> None:
    """Builds the program and the KEM's timer from both trees."""
    if not TREE.is_dir():
        run("git", "clone", "--quiet", "--shared", "--no-checkout", ROOT, TREE)
    run("git", "-C", TREE, "checkout", "--quiet", "--detach", RELEASE)
    for tree, target in ((TREE, TREE / "target"), (ROOT, TARGET)):
        cargo: list[Word] = ["cargo", "build", "--release", "--locked", "--target-dir", target]
        run(*cargo, "--manifest-path", tree / "Cargo.toml", "--bins", "--example", "timer")


def ask(timer: subprocess.Popen[str], operation: str, name: str) -> float:
    assert timer.stdin and timer.stdout
    print(operation, f"mceliece{name}", file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def kem(setup: Setup) -> Iterator[Row]:
    with ExitStack() as stack:
        old, new = (
            stack.enter_context(
                subprocess.Popen(
                    # Both on one core, since the host disturbs each core differently.
                    ["taskset", "--cpu-list", "0", target / "release" / "examples" / "timer"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                )
            )
            for target in (TREE / "target", TARGET)
        )
        for operation in ("keygen", "encap", "decap", "prepared", "compact"):
            for name in SETS:
                turns = range(setup.rounds * (3 if operation == "keygen" else 20))
                pairs = [(ask(old, operation, name), ask(new, operation, name)) for _ in turns]
                before, now = (statistics.median(times) for times in zip(*pairs, strict=True))
                detail = f"{now:.1f} against {before:.1f} µs"
                if operation == "encap":
                    read = statistics.median(ask(new, "read", name) for _ in turns)
                    detail += f"; a bare read takes {read:.1f}"
                ratio = statistics.median(before / now for before, now in pairs)
                target, aim = KEM_GAINS.get(operation, (NO_LOSS, None))
                yield Row(f"{name}: {operation}", ratio, "×", target, aim, detail=detail)


def commands(setup: Setup) -> Iterator[Row]:
    old, scratch = TREE / "target" / "release" / "nieder", setup.scratch
    plain, sealed = random_file(scratch / "plain", 20 * MB), scratch / "sealed"

    def compare(what: str, words: list[Word], target: float) -> Row:
        before, now = (Command([program, *words, "--threads", 1]) for program in (old, NIEDER))
        [ratio] = speed_ups(before, now, rounds=setup.rounds, budget=0)
        return Row(what, ratio, "×", target)

    def both_ways(name: str, key: Path, *options: Word) -> Iterator[Row]:
        encrypt: list[Word] = ["encrypt", "-r", f"{key}.pub", *options, plain]
        run(old, *encrypt, "--force", "-o", sealed)
        target = PAPER_LOSS if options else NO_LOSS
        is_small = plain.stat().st_size < MB
        yield compare(f"{name}: encrypt", encrypt, SMALL_FILE_GAIN if is_small else target)
        yield compare(f"{name}: decrypt", ["decrypt", "-i", f"{key}.key", sealed], target)

    for n, t in PAIRS:
        key = scratch / f"paper{n}"
        run(old, "keygen", "--paper", f"{n},{t}", "-o", key)
        for codec in CODECS:
            yield from both_ways(f"{n},{t} {codec}", key, "--insecure", "--codec", codec)
    run(old, "keygen", "-o", scratch / "standard")
    for size in (1000, 500 * MB):
        random_file(plain, size)
        yield from both_ways(f"standard, {size} bytes", scratch / "standard")


def previous(setup: Setup) -> Iterator[Row]:
    build()
    yield from kem(setup)
    yield from commands(setup)
