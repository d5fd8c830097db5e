"""What people run: small files, a team, and large files to a disk or through pipes."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import MB, NIEDER, TARGET, Command, Row, Word, race, random_file, run
from suites import Setup

TEAM = 20


def small_jobs(scratch: Path) -> dict[str, tuple[list[Word], list[Word]]]:
    """Our arguments and age's, for 1 KB. Each side uses its own kind of post-quantum key."""
    plain, team = random_file(scratch / "small", 1000), scratch / "team"
    team.mkdir()
    for index in range(TEAM):
        run(NIEDER, "keygen", "-o", team / str(index))
        run("age-keygen", "-pq", "-o", scratch / f"{index}.pq")
    theirs = [run("age-keygen", "-y", scratch / f"{index}.pq") for index in range(TEAM)]
    (scratch / "theirs").write_text("".join(theirs))
    names = run(NIEDER, "import", *sorted(team.glob("*.pub")))
    (scratch / "ours").write_text(names)
    run(NIEDER, "-r", team / "0.pub", "-o", scratch / "ours.age", plain)
    run("age", "-r", theirs[0].strip(), "-o", scratch / "theirs.age", plain)
    key, their_key = team / "0.key", scratch / "0.pq"
    to_all: list[Word] = ["-R", scratch / "theirs", plain]
    return {
        "1 KB to one key": (["-r", team / "0.pub", plain], ["-r", theirs[0].strip(), plain]),
        "1 KB with `-e -i`": (["-e", "-i", key, plain], ["-e", "-i", their_key, plain]),
        "1 KB to a folder of 20 keys": (["-R", team, plain], to_all),
        "1 KB to a list of 20 keys": (["-R", scratch / "ours", plain], to_all),
        "decrypt 1 KB": (
            ["-d", "-i", key, scratch / "ours.age"],
            ["-d", "-i", their_key, scratch / "theirs.age"],
        ),
    }


def against_age(what: str, ours: Command, theirs: Command, rounds: int) -> Row:
    times = race({"ours": ours, "theirs": theirs}, rounds, budget=10)
    detail = f"{1000 * times['ours']:.1f} against {1000 * times['theirs']:.1f} ms"
    return Row(what, times["theirs"] / times["ours"], "×", detail=detail)


def everyday(setup: Setup) -> Iterator[Row]:
    jobs = small_jobs(setup.scratch)
    for what, (ours, theirs) in jobs.items():
        yield against_age(what, Command([NIEDER, *ours]), Command(["age", *theirs]), setup.rounds)

    plain = random_file(setup.scratch / "large", 1000 * MB)
    ours, theirs = (words[:-1] for words in jobs["1 KB to one key"])
    ours, theirs = [NIEDER, *ours], ["age", *theirs]
    piped: list[Word] = ["bash", "-c", 'set -o pipefail; cat "$0" | "$@" | cat', plain]
    commands = Command([*piped, *ours]), Command([*piped, *theirs])
    yield against_age("1 GB from pipe to pipe", *commands, setup.rounds)
    with tempfile.TemporaryDirectory(dir=TARGET) as disk:
        out = Path(disk) / "out"
        to_disk = Command([*ours, "-o", out, plain], output=out)
        synced: list[Word] = ["sh", "-c", '"$@" && sync "$0"', out]
        for what, first in (("1 GB to a disk", []), ("1 GB to a disk, synced", synced)):
            peer = Command([*first, *theirs, "-o", out, plain], output=out)
            yield against_age(what, to_disk, peer, setup.rounds)
