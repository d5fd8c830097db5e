"""Every speed and memory target, each measured beside its peer."""

import json
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from harness import (
    MB,
    NIEDER,
    ROOT,
    TARGET,
    Command,
    Row,
    Word,
    peak_mib,
    race,
    random_file,
    run,
    speed_ups,
)

PAIRS = [(1024, 50), (2048, 29), (4096, 9), (65536, 9)]
LARGE_PAIRS = [(8192, 128), (65536, 128)]
CODECS = ["combinatorial", "linear", "pow2"]
SETS = ["348864f", "460896f", "6688128f", "6960119f", "8192128f"]
KEM_TARGETS: dict[str, dict[str, float]] = {
    "keygen": {"avx512": 2, "avx2": 1},
    "encap": {"avx512": 1.15, "avx2": 1},
    "decap": {"avx512": 1.25, "avx2": 0.9},
    "batch": {"avx512": 2, "avx2": 1.3},
}
KEM_AIMS = {"keygen": 4, "encap": 1.5, "decap": 2}
KEM_BATCH = 32


@dataclass(frozen=True)
class Setup:
    scratch: Path
    backend: str
    texts: Path
    rounds: int


def faster(
    what: str, ours: float, peer: float, size: int, target: float | None, aim: float | None = None
) -> Row:
    detail = f"{size / ours / MB:.0f} against {size / peer / MB:.1f} MB/s"
    return Row(what, peer / ours, "×", target, aim, detail=detail)


def memory(what: str, mib: float, limit: float) -> Row:
    return Row(f"peak memory, {what}", mib, " MiB", limit, at_most=True)


def scaling(what: str, words: list[Word], whole: Path, half: Path, rounds: int) -> Iterator[Row]:
    """Beside what the machine allows: two processes of one thread, each on an input half as long."""
    threads, processes = speed_ups(
        Command([*words, "--threads", 1, whole]),
        Command([*words, "--threads", 2, whole]),
        Command([*words, "--threads", 1, half], copies=2),
        rounds=rounds,
        budget=0,
    )
    detail = f"two processes: {processes:.2f}×"
    yield Row(f"{what}, 2 threads against 1", threads, "×", 1.7, detail=detail)
    bounds = (0.92, 0.97) if "encrypt" in words else (None, None)
    yield Row(f"{what}, 2 threads against 2 processes", threads / processes, "×", *bounds)


def paper(setup: Setup) -> Iterator[Row]:
    size, scratch = 100 * MB, setup.scratch
    baseline, sealed = scratch / "baseline", scratch / "sealed"
    run("cc", "-O2", ROOT / "benches" / "paper.c", "-lgmp", "-lm", "-o", baseline)
    plain = random_file(scratch / "plain", size)
    half, half_sealed = random_file(scratch / "half", size // 2), scratch / "half-sealed"
    for n, t in PAIRS:
        key = scratch / f"paper{n}"
        run(NIEDER, "keygen", "--paper", f"{n},{t}", "-o", key)
        decrypt: list[Word] = [NIEDER, "decrypt", "-i", f"{key}.key"]
        peaks: dict[int, list[float]] = {size: [], 10 * size: []}
        for codec in CODECS:
            encrypt: list[Word] = [NIEDER, "encrypt", "--insecure", "-r", f"{key}.pub"]
            encrypt += ["--codec", codec]
            commands = {"baseline": Command([baseline, n, t, codec], stdin=plain)}
            commands["one"] = Command([*encrypt, "--threads", 1, plain])
            commands["two"] = Command([*encrypt, "--threads", 2, plain])
            if codec == "linear":
                run(*encrypt, "--force", "-o", sealed, plain)
                run(*encrypt, "--force", "-o", half_sealed, half)
                for threads in (1, 2):
                    commands[f"open{threads}"] = Command([*decrypt, "--threads", threads, sealed])
            times = race(commands, setup.rounds)

            name, peer = f"{n},{t} {codec}", times["baseline"]
            target = 3.5 if setup.backend == "avx2" and codec != "combinatorial" else 7
            yield faster(f"{name}: encrypt, 1 thread", times["one"], peer, size, target)
            yield faster(f"{name}: encrypt, 2 threads", times["two"], peer, size, None, 20)
            yield from scaling(f"{name}: encrypt", encrypt, plain, half, setup.rounds)
            if codec == "linear":
                target = 0.15 if n == 65536 else 0.5
                yield faster(f"{name}: decrypt, 1 thread", times["open1"], peer, size, target)
                yield faster(f"{name}: decrypt, 2 threads", times["open2"], peer, size, None, 2)
                yield from scaling(f"{name}: decrypt", decrypt, sealed, half_sealed, setup.rounds)
            for length, found in peaks.items():
                if length == size or codec == "linear":
                    found.append(
                        peak_mib(scratch, ["cat", *[plain] * (length // size)], encrypt, decrypt)
                    )
        for length, found in peaks.items():
            yield memory(f"{n},{t}, {length // MB} MB", max(found), 128)

    plain = random_file(plain, 2 * MB)
    for n, t in LARGE_PAIRS:
        key, name = scratch / f"large{n}", f"{n},{t} combinatorial"
        run(NIEDER, "keygen", "--paper", f"{n},{t}", "-o", key)
        encrypt = [NIEDER, "encrypt", "--insecure", "-r", f"{key}.pub", "--threads", 1]
        encrypt += ["--codec", "combinatorial"]
        commands = {
            "baseline": Command([baseline, n, t, "combinatorial"], stdin=plain),
            "one": Command([*encrypt, plain]),
        }
        times = race(commands, setup.rounds)
        yield faster(f"{name}: encrypt 2 MB", times["one"], times["baseline"], 2 * MB, 3, 7)
        yield memory(name, peak_mib(scratch, ["cat", plain], encrypt), 128)


def kem(setup: Setup) -> Iterator[Row]:
    def micros(operation: str, who: str, name: str) -> float:
        folder = TARGET / "criterion" / f"kem-{operation}" / who / f"mceliece{name}" / "new"
        nanos: float = json.loads((folder / "estimates.json").read_text())["median"][
            "point_estimate"
        ]
        return nanos / 1000 / (KEM_BATCH if operation == "batch" else 1)

    bench: list[Word] = ["cargo", "bench", "--manifest-path", ROOT / "benches" / "Cargo.toml"]
    bench += [
        "--bench",
        "kem",
        "--",
        "--noplot",
        "--warm-up-time",
        "0.05",
        "--measurement-time",
        "0.2",
    ]
    runs: dict[tuple[str, str], list[tuple[float, float, float]]] = {}
    for _ in range(setup.rounds):
        run(*bench)
        for operation, name in ((operation, name) for operation in KEM_TARGETS for name in SETS):
            ours = micros(operation, "nieder", name)
            peer = min(micros(operation, who, name) for who in ("pqclean", "pq-mceliece"))
            runs.setdefault((operation, name), []).append((peer / ours, ours, peer))
    for (operation, name), results in runs.items():
        ratio, ours, peer = sorted(results)[(len(results) - 1) // 2]
        target = KEM_TARGETS[operation][setup.backend]
        aim = KEM_AIMS.get(operation) if setup.backend == "avx512" else None
        detail = f"{ours:.1f} against {peer:.1f} µs"
        yield Row(f"{name}: {operation}", ratio, "×", target, aim, detail=detail)


def files(setup: Setup) -> Iterator[Row]:
    scratch = setup.scratch
    key, age_key, out = scratch / "standard", scratch / "age.key", scratch / "out"
    run(NIEDER, "keygen", "-o", key)
    run("age-keygen", "-pq", "-o", age_key)
    tools: dict[str, dict[str, list[Word]]] = {
        "encrypt": {
            "nieder": [NIEDER, "encrypt", "--threads", 2, "-r", f"{key}.pub"],
            "age": ["age", "-r", run("age-keygen", "-y", age_key).strip()],
        },
        "decrypt": {
            "nieder": [NIEDER, "decrypt", "--threads", 2, "-i", f"{key}.key"],
            "age": ["age", "-d", "-i", age_key],
        },
    }
    for size in (1000 * MB, 1000):
        plain = random_file(scratch / "plain", size)
        for who, words in tools["encrypt"].items():
            (scratch / who).unlink(missing_ok=True)
            run(*words, "-o", scratch / who, plain)
        for operation, pair in tools.items():
            inputs = {who: plain if operation == "encrypt" else scratch / who for who in pair}
            discard = {who: Command([*words, inputs[who]]) for who, words in pair.items()}
            if size == 1000:
                times = race(discard, 3 * setup.rounds)
                detail = f"{1000 * times['nieder']:.1f} against {1000 * times['age']:.1f} ms"
                ratio = times["nieder"] / times["age"]
                yield Row(
                    f"{operation} 1 KB, time taken", ratio, "×", 5, at_most=True, detail=detail
                )
                continue
            times = race(discard, 2 * setup.rounds)
            yield faster(
                f"{operation} 1 GB, discarded", times["nieder"], times["age"], size, 1.6, 2.5
            )
            keep = {
                who: Command([*w, "-o", out, inputs[who]], output=out) for who, w in pair.items()
            }
            times = race(keep, 2 * setup.rounds)
            yield faster(
                f"{operation} 1 GB, to a RAM disk", times["nieder"], times["age"], size, 1.2, 2.5
            )
        if size > MB:
            decrypt = [*tools["decrypt"]["nieder"], scratch / "nieder"]
            part = Command([*decrypt, "--offset", size - 4096, "--length", 4096])
            [ratio] = speed_ups(Command([*decrypt, "--check"]), part, rounds=setup.rounds, budget=0)
            yield Row("the last 4 KiB of 1 GB, against --check", ratio, "×", 10)
    for gigabytes in (1, 10):
        zeros: list[Word] = ["head", "-c", gigabytes * 1000 * MB, "/dev/zero"]
        peak = peak_mib(scratch, zeros, tools["encrypt"]["nieder"], tools["decrypt"]["nieder"])
        yield memory(f"{gigabytes} GB", peak, 64)


def companions(setup: Setup) -> Iterator[Row]:
    scratch = setup.scratch
    packed, copy = scratch / "packed", scratch / "text"
    compress: list[Word] = [NIEDER, "compress", "--threads", 2]
    texts = sorted(setup.texts.glob("*.txt"), key=lambda path: (path.stat().st_size, path.name))
    for text in texts:
        size, zipped = text.stat().st_size, copy.with_suffix(".bz2")
        run(*compress, "--force", "-o", packed, text)
        run("bzip2", "-9kf", shutil.copy(text, copy))
        ours, peer = packed.stat().st_size, zipped.stat().st_size
        detail = f"{ours} against {peer} bytes"
        yield Row(f"{text.stem}: smaller by", 100 * (1 - ours / peer), "%", 5, detail=detail)
        if size >= 10 * MB:
            pairs: dict[str, tuple[list[Word], list[Word]]] = {
                "compress": ([*compress, copy], ["bzip2", "-9c", copy]),
                "decompress": ([*compress, "-d", packed], ["bzip2", "-dc", zipped]),
            }
            for name, (own, other) in pairs.items():
                times = race({"ours": Command(own), "peer": Command(other)}, setup.rounds)
                yield faster(f"{text.stem}: {name}", times["ours"], times["peer"], size, 1)

    size = 1000 * MB
    plain = random_file(scratch / "plain", size)
    noise = random_file(scratch / "noise", 20 * MB)
    most: list[Word] = [NIEDER, "compress", "--threads", 1024]
    peak = peak_mib(scratch, ["cat", *[*texts, noise] * 4], most, [*most, "-d"])
    yield memory("compression of text and noise on any number of threads", peak, 256)

    run(NIEDER, "code", "encode", "--scheme", "sole", "--force", "-o", packed, plain)
    commands = {
        "cat": Command(["cat", plain]),
        "encode": Command([NIEDER, "code", "encode", "--scheme", "sole", plain]),
        "decode": Command([NIEDER, "code", "decode", "--scheme", "sole", packed]),
    }
    times = race(commands, 2 * setup.rounds)
    for name in ("encode", "decode"):
        yield faster(f"SOLE: {name}", times[name], times["cat"], size, 0.25)
