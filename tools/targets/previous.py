"""This build beside the previous release."""

import os
import statistics
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import ExitStack

from everyday import small_jobs
from harness import MB, NIEDER, ROOT, TARGET, Command, Row, Word, random_file, run, speed_ups
from suites import CODECS, PAIRS, SETS, Setup

RELEASE = "6c99fb5"
TREE = TARGET / f"release-{RELEASE}"
OLD = TREE / "target" / "release" / "nieder"
# Two runs of one build differ by up to this much, so "no loss" is tested against it.
NO_LOSS = 0.95
# The target and the aim of each gain that is asked for on `avx2`.
KEM_GAINS = {"keygen": (1.1, 1.3), "decap": (1.17, 1.45)}
SMALL_JOB_GAINS = {
    "1 KB with `-e -i`": (2.3, 3),
    "1 KB to a folder of 20 keys": (1.6, 3),
    "1 KB to a list of 20 keys": (2.1, 4),
}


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


def kem(
    setup: Setup, backends: tuple[str, str], gains: Mapping[str, tuple[float, float | None]]
) -> Iterator[Row]:
    with ExitStack() as stack:
        old, new = (
            stack.enter_context(
                subprocess.Popen(
                    # Both on one core, since the host disturbs each core differently.
                    ["taskset", "--cpu-list", "0", target / "release" / "examples" / "timer"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    env={**os.environ, "NIEDER_BACKEND": backend},
                )
            )
            for target, backend in zip((TREE / "target", TARGET), backends, strict=True)
        )
        for operation, (target, aim) in gains.items():
            for name in SETS:
                turns = range(setup.rounds * (3 if operation == "keygen" else 20))
                pairs = [(ask(old, operation, name), ask(new, operation, name)) for _ in turns]
                before, now = (statistics.median(times) for times in zip(*pairs, strict=True))
                detail = f"{now:.1f} against {before:.1f} µs"
                if operation == "encap":
                    read = statistics.median(ask(new, "read", name) for _ in turns)
                    detail += f"; a bare read takes {read:.1f}"
                ratio = statistics.median(before / now for before, now in pairs)
                yield Row(f"{name}: {operation}", ratio, "×", target, aim, detail=detail)


def gain(setup: Setup, backends: tuple[str, str], words: list[Word], budget: float = 0) -> float:
    before, now = (
        Command([program, *words], backend=backend)
        for program, backend in zip((OLD, NIEDER), backends, strict=True)
    )
    return speed_ups(before, now, rounds=setup.rounds, budget=budget)[0]


def paper(
    setup: Setup, backends: tuple[str, str], size: int, target: float, aim: float | None = None
) -> Iterator[Row]:
    plain, sealed = random_file(setup.scratch / "plain", size), setup.scratch / "sealed"
    for n, t in PAIRS:
        key = setup.scratch / f"paper{n}"
        run(OLD, "keygen", "--paper", f"{n},{t}", "-o", key)
        for codec in CODECS:
            encrypt: list[Word] = ["encrypt", "-r", f"{key}.pub", "--insecure", "--codec", codec]
            run(OLD, *encrypt, "--force", "-o", sealed, plain)
            decrypt: list[Word] = ["decrypt", "-i", f"{key}.key", sealed]
            for words in ([*encrypt, plain], decrypt):
                ratio = gain(setup, backends, [*words, "--threads", 1])
                yield Row(f"{n},{t} {codec}: {words[0]}", ratio, "×", target, aim)


def standard(setup: Setup, backends: tuple[str, str]) -> Iterator[Row]:
    key, plain, sealed = (setup.scratch / name for name in ("standard", "plain", "sealed"))
    run(OLD, "keygen", "-o", key)
    encrypt: list[Word] = ["encrypt", "-r", f"{key}.pub", plain]
    decrypt: list[Word] = ["decrypt", "-i", f"{key}.key", sealed]
    random_file(plain, 500 * MB)
    run(OLD, *encrypt, "--force", "-o", sealed)
    for words in (encrypt, decrypt):
        ratio = gain(setup, backends, [*words, "--threads", 1])
        yield Row(f"standard, 500 MB: {words[0]}", ratio, "×", NO_LOSS)
    for what, (words, _) in small_jobs(setup.scratch).items():
        target, aim = SMALL_JOB_GAINS.get(what, (NO_LOSS, None))
        yield Row(f"{what}, on all cores", gain(setup, backends, words), "×", target, aim)


def previous(setup: Setup) -> Iterator[Row]:
    """Both builds on one back end, and on one thread unless the row says otherwise."""
    build()
    backends = (setup.backend, setup.backend)
    operations = ("keygen", "encap", "decap", "prepared", "compact")
    gains: dict[str, tuple[float, float | None]] = dict.fromkeys(operations, (NO_LOSS, None))
    yield from kem(setup, backends, {**gains, **(KEM_GAINS if setup.backend == "avx2" else {})})
    yield from paper(setup, backends, 20 * MB, NO_LOSS)
    yield from standard(setup, backends)


def v128(setup: Setup) -> Iterator[Row]:
    """The same for a processor without AVX2."""
    build()
    backends = ("v128", "v128")
    yield from kem(setup, backends, dict.fromkeys(("keygen", "encap", "decap"), (NO_LOSS, None)))
    yield from paper(setup, backends, 4 * MB, NO_LOSS)
