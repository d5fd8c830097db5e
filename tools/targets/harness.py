"""Running commands side by side, and the rows that come of it."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
NIEDER = TARGET / "release" / "nieder"
MB = 10**6
WARM_UP = 0.3

Word = str | int | Path


@dataclass(frozen=True)
class Row:
    """A measured figure, with the bound that it must keep and the one that it aims at."""

    what: str
    value: float
    unit: str
    target: float | None = None
    aim: float | None = None
    at_most: bool = False
    detail: str = ""

    def keeps(self, bound: float | None) -> bool:
        return bound is None or (self.value <= bound if self.at_most else self.value >= bound)

    def cells(self) -> list[str]:
        def bound(limit: float | None) -> str:
            if limit is None:
                return ""
            verdict = "" if self.keeps(limit) else " **short**"
            return f"{'≤' if self.at_most else '≥'} {limit:g}{self.unit}{verdict}"

        digits = 2 if self.value < 10 else 1
        measured = f"{self.value:.{digits}f}{self.unit}"
        return [self.what, measured, bound(self.target), bound(self.aim), self.detail]


@dataclass(frozen=True)
class Command:
    """`copies` processes at once, with standard output discarded. `output` is removed first."""

    words: Sequence[Word]
    stdin: Path = Path(os.devnull)
    output: Path | None = None
    copies: int = 1
    backend: str | None = None

    def seconds(self) -> float:
        if self.output:
            self.output.unlink(missing_ok=True)
        with self.stdin.open("rb") as stdin, open(os.devnull, "wb") as null:
            words = [str(word) for word in self.words]
            streams = [(stdin, 0), (null, 1), (null, 2)]
            actions = [(os.POSIX_SPAWN_DUP2, file.fileno(), fd) for file, fd in streams]
            env = {**os.environ, **({"NIEDER_BACKEND": self.backend} if self.backend else {})}
            start = time.perf_counter()
            started = [
                os.posix_spawnp(words[0], words, env, file_actions=actions)
                for _ in range(self.copies)
            ]
            statuses = [os.waitpid(process, 0)[1] for process in started]
            elapsed = time.perf_counter() - start
        if any(statuses):
            sys.exit(f"failed: {' '.join(words)}")
        return elapsed

    def warm_seconds(self) -> float:
        """Times a run that follows others like it. A virtual machine's host takes a while to give
        back an idle core, or memory that was freed, and whatever runs first would pay for that.
        A run of over a second, with no output file, is its own warm-up."""
        warm = time.perf_counter() + WARM_UP
        first = self.seconds()
        if first > 1 and not self.output:
            return first
        while time.perf_counter() < warm:
            self.seconds()
        return self.seconds()


def run(*words: Word) -> str:
    """Runs a step of the set-up, and returns its standard output."""
    argv = [str(word) for word in words]
    result = subprocess.run(argv, capture_output=True, check=False)
    if result.returncode != 0:
        sys.exit(f"failed: {' '.join(argv)}\n{result.stderr.decode(errors='replace')}")
    return result.stdout.decode()


def race(commands: Mapping[str, Command], rounds: int, budget: float = 5) -> dict[str, float]:
    """Median seconds. Commands take turns, so that all meet the same noise, and a slow one drops
    out once it has had `budget` seconds."""
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            if sum(times[name]) < budget:
                times[name].append(command.warm_seconds())
    return {name: statistics.median(samples) for name, samples in times.items()}


def speed_ups(slow: Command, *others: Command, rounds: int, budget: float = 20) -> list[float]:
    """How many times as fast as `slow` each of `others` is: the median over rounds of one run each.
    There are at least `rounds`, and more while `budget` seconds last."""
    ratios: list[list[float]] = []
    deadline = time.perf_counter() + budget
    while len(ratios) < rounds or time.perf_counter() < deadline:
        reference = slow.warm_seconds()
        ratios.append([reference / other.warm_seconds() for other in others])
    return [statistics.median(column) for column in zip(*ratios, strict=True)]


def cpu_ticks() -> tuple[int, int]:
    """The processor time that this machine has asked for, and what its host withheld of that."""
    fields = Path("/proc/stat").read_text(encoding="ascii").split()[1:9]
    user, nice, system, _, _, irq, softirq, steal = map(int, fields)
    return user + nice + system + irq + softirq + steal, steal


def peak_mib(scratch: Path, source: Sequence[Word], *stages: Sequence[Word]) -> float:
    """The most memory that any stage of the pipeline `source | stage | …` holds."""
    reports = [scratch / f"peak{i}" for i in range(len(stages))]
    timed = [
        ["time", "-f", "%M", "-o", r, *stage] for r, stage in zip(reports, stages, strict=True)
    ]
    processes: list[subprocess.Popen[bytes]] = []
    for words in [source, *timed]:
        stdin = processes[-1].stdout if processes else None
        stdout = subprocess.DEVNULL if words is timed[-1] else subprocess.PIPE
        processes.append(subprocess.Popen([str(w) for w in words], stdin=stdin, stdout=stdout))
        if stdin:
            stdin.close()
    if any(process.wait() for process in processes):
        sys.exit(f"failed: {stages}")
    return max(int(report.read_text()) for report in reports) / 1024


def random_file(path: Path, size: int) -> Path:
    with path.open("wb") as file:
        for start in range(0, size, 10 * MB):
            file.write(os.urandom(min(10 * MB, size - start)))
    return path


def vector_backends() -> list[str]:
    """Those of `avx512` and `avx2` that this CPU runs."""

    def runs(backend: str) -> bool:
        words = [str(NIEDER), "code", "encode", "--scheme", "elias-gamma", os.devnull]
        env = {**os.environ, "NIEDER_BACKEND": backend}
        return subprocess.run(words, env=env, capture_output=True, check=False).returncode == 0

    return [backend for backend in ("avx512", "avx2") if runs(backend)]
