"""`reencrypt` on a folder of small files on a disk, beside a shell loop of age."""

import os
import shutil
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import NIEDER, TARGET, Command, Row, Word, peak_mib, random_file, run
from suites import Setup, memory

FILES, MANY_FILES = 1000, 100_000
# The loop syncs nothing.
LOOP = """set -eo pipefail
for file in "$1"/*; do
  age -d -i "$2" "$file" | age -R "$3" > "$file.new" && mv "$file.new" "$file"
done"""
LISTS, STORE_FILES = 12, 3000
STORE_LOOP = """set -eo pipefail
for file in "$1"/*/*; do
  age -d -i "$2" "$file" | age -R "${file%/*}/.age-recipients" > "$file.new"
  mv "$file.new" "$file"
done"""


def fill(box: Path, sample: Path, count: int) -> None:
    shutil.rmtree(box, ignore_errors=True)
    box.mkdir()
    for index in range(count):
        shutil.copyfile(sample, box / f"{index}.age")
    os.sync()


def folder(setup: Setup) -> Iterator[Row]:
    scratch = setup.scratch
    old, theirs, ours, sample = (scratch / name for name in ("old", "pq", "ours", "sample"))
    run("age-keygen", "-o", old)
    run("age-keygen", "-pq", "-o", f"{theirs}.key")
    run("age-keygen", "-y", "-o", f"{theirs}.pub", f"{theirs}.key")
    run(NIEDER, "keygen", "-o", ours)
    run("age", "-e", "-i", old, "-o", sample, random_file(scratch / "plain", 1000))

    # The scratch folder is a RAM disk, where a sync costs nothing.
    with tempfile.TemporaryDirectory(dir=TARGET) as disk:
        box = Path(disk) / "box"
        move: list[Word] = [NIEDER, "reencrypt", "-i", old, "-i", f"{ours}.key"]
        move += ["-r", f"{ours}.pub", box]

        def seconds(words: list[Word]) -> float:
            fill(box, sample, FILES)
            return Command(words).seconds()

        loop: list[Word] = ["bash", "-c", LOOP, "loop", box, old, f"{theirs}.pub"]
        pairs = [(seconds(move), seconds(loop)) for _ in range(setup.rounds)]
        own, peer = (statistics.median(times) for times in zip(*pairs, strict=True))
        detail = f"{own:.2f} against {peer:.1f} s"
        yield Row(f"reencrypt {FILES} files of 1 KB", peer / own, "×", 15, 25, detail=detail)

        yield from store(setup, box)
        # Last, because ext4 is slow to make files for a while after it has removed so many.
        fill(box, sample, MANY_FILES)
        yield memory(f"{MANY_FILES} files", peak_mib(scratch, ["true"], move), 128)


def store(setup: Setup, box: Path) -> Iterator[Row]:
    """Twelve folders, whose lists have one to twelve keys. Each side uses its own kind of key."""
    scratch, keys = setup.scratch, setup.scratch / "keys"
    keys.mkdir()
    for index in range(LISTS):
        run(NIEDER, "keygen", "-o", keys / str(index))
        run("age-keygen", "-pq", "-o", keys / f"{index}.pq")
        run("age-keygen", "-y", "-o", keys / f"{index}.txt", keys / f"{index}.pq")

    def fill_store(lines: list[str]) -> None:
        shutil.rmtree(box, ignore_errors=True)
        box.mkdir()
        for index in range(LISTS):
            listed, sample = scratch / "list", scratch / f"sample-{index}"
            listed.write_text("".join(lines[: index + 1]))
            run(NIEDER, "-R", listed, "-o", sample, scratch / "plain")
            fill(box / str(index), sample, STORE_FILES // LISTS)
            shutil.copyfile(listed, box / str(index) / ".age-recipients")

    ours = [f"{keys}/{index}.pub\n" for index in range(LISTS)]
    move: list[Word] = [NIEDER, "reencrypt", "--by-folder", "-i", keys / "0.key", box]
    fill_store(ours)
    own = statistics.median(Command(move).seconds() for _ in range(setup.rounds))
    yield memory(f"{STORE_FILES} files, {LISTS} lists", peak_mib(scratch, ["true"], move), 128)
    fill_store([(keys / f"{index}.txt").read_text() for index in range(LISTS)])
    peer = Command(["bash", "-c", STORE_LOOP, "loop", box, keys / "0.pq"]).seconds()
    detail = f"{own:.2f} against {peer:.1f} s"
    yield Row(f"--by-folder, {STORE_FILES} files", peer / own, "×", 10, 20, detail=detail)
