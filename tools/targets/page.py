"""The table of docs/performance.md: a summary of the rows that measure.py prints."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

from harness import ROOT, Row

PAGE = ROOT / "docs" / "performance.md"
BACKENDS = ["avx2", "avx512"]

# Each row of the page by its first cell, with the suite and the rows whose range it shows.
SUMMARY = {
    "encrypt 1 GB, discarded": ("files", "encrypt 1 GB, discarded"),
    "decrypt 1 GB, discarded": ("files", "decrypt 1 GB, discarded"),
    "encrypt 1 GB, pipe to pipe": ("everyday", "1 GB from pipe to pipe"),
    "encrypt 1 GB to a disk": ("everyday", "1 GB to a disk"),
    "the same, both synced": ("everyday", "1 GB to a disk, synced"),
    "encrypt 1 KB to one key": ("everyday", "1 KB (to one key|with `-e -i`)"),
    "encrypt 1 KB to 20 keys": ("everyday", "1 KB to a .* of 20 keys"),
    "decrypt 1 KB": ("everyday", "decrypt 1 KB"),
    "move a folder": ("folder", r"reencrypt .*"),
    "move a store": ("folder", r"--by-folder, .*"),
    "key generation": ("kem", r"\S+ keygen"),
    "encapsulation": ("kem", r"\S+ encap"),
    "decapsulation": ("kem", r"\S+ decap"),
    "encrypt, `combinatorial`": ("paper", r"\S+ combinatorial: encrypt, 1 thread"),
    "encrypt, `linear`": ("paper", r"\S+ linear: encrypt, 1 thread"),
    "encrypt, `pow2`": ("paper", r"\S+ pow2: encrypt, 1 thread"),
    "decrypt, `linear`": ("paper", r"\S+ linear: decrypt, 1 thread"),
    "encrypt, `combinatorial`, t = 128": ("paper", r"\S+ combinatorial: encrypt 2 MB"),
    "compress": ("companions", r"\S+ compress"),
    "SOLE": ("companions", r"SOLE: \S+"),
}


def read() -> dict[str, list[str]]:
    """The page's table rows by their first cell: the peer, then a cell for each back end."""
    lines = PAGE.read_text(encoding="utf-8").splitlines()
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]
    return {row[0]: row[1:] for row in rows if len(row) == 2 + len(BACKENDS)}


def processor() -> str:
    """The name, with the family and model, since a virtual machine's name says little."""
    info = Path("/proc/cpuinfo").read_text(encoding="utf-8")
    fields = dict(re.findall(r"^(.+?)\s*: (.*)$", info, re.MULTILINE))
    return f"{fields['model name']} (family {fields['cpu family']}, model {fields['model']})"


def update(suite: str, backend: str, rows: Sequence[Row]) -> None:
    """Rewrites the back end's cells that come from this suite."""
    page, table = PAGE.read_text(encoding="utf-8"), read()
    for label, (source, pattern) in SUMMARY.items():
        if source != suite:
            continue
        values = [row.value for row in rows if re.fullmatch(pattern, row.what)]
        if not values or label not in table:
            sys.exit(f"{PAGE} and the {suite} suite do not both have the row {label!r}")
        before = " | ".join([label, *table[label]])
        ends = dict.fromkeys(f"{v:.{1 if v >= 1 else 2}f}" for v in (min(values), max(values)))
        table[label][1 + BACKENDS.index(backend)] = "–".join(ends) + "×"
        page = page.replace(f"| {before} |", f"| {' | '.join([label, *table[label]])} |")
    PAGE.write_text(page, encoding="utf-8")
