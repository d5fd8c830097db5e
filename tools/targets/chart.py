#!/usr/bin/env python3
"""Draws docs/speed.svg from the table of docs/performance.md. Needs matplotlib."""

import re

import matplotlib
import page
from matplotlib.figure import Figure

# Each panel's title, and the rows of the table that are its bars.
PANELS = {
    "Standard files, two threads, against age": [
        "encrypt 1 GB, pipe to pipe",
        "encrypt 1 GB to a disk",
        "encrypt 1 KB to one key",
        "decrypt 1 KB",
    ],
    "Classic McEliece, one thread, against the faster of two crates": [
        "key generation",
        "encapsulation",
        "decapsulation",
    ],
    "The paper's system, one thread, against its encryption loop in C": [
        "encrypt, `combinatorial`",
        "encrypt, `linear`",
        "encrypt, `pow2`",
        "decrypt, `linear`",
    ],
}
REMARKS = {"decrypt, `linear`": " (our decryption against its encryption)"}
# For each back end: the colour up to the slowest parameter set, and that up to the fastest.
COLOURS = [("#2a67a5", "#b4cde6"), ("#2e7d5b", "#b5dcc9")]


def main() -> None:
    table = page.read()
    measured = [i for i, name in enumerate(table["processor"][1:]) if name != "not measured"]
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "nieder", "font.size": 10})
    figure = Figure(figsize=(8, 6), layout="constrained")
    grid = figure.add_gridspec(len(PANELS), height_ratios=[len(bars) for bars in PANELS.values()])
    for index, (title, bars) in enumerate(PANELS.items()):
        axes = figure.add_subplot(grid[index])
        for place, column in enumerate(measured):
            dark, light = COLOURS[column]
            cells = [table[bar][1 + column] for bar in bars]
            spans = [[float(end) for end in re.findall(r"[\d.]+", cell)] or [0] for cell in cells]
            places = [row + 0.42 * place - 0.21 * (len(measured) - 1) for row in range(len(bars))]
            name = f"{page.BACKENDS[column]} on {table['processor'][1 + column]}"
            outer = axes.barh(places, [max(span) for span in spans], height=0.38, color=light)
            least = [min(span) for span in spans]
            axes.barh(places, least, height=0.38, color=dark, label=None if index else name)
            labels = [cell + REMARKS.get(bar, "") for bar, cell in zip(bars, cells, strict=True)]
            axes.bar_label(outer, labels, padding=4, fontsize=9)
        axes.axvline(1, color="#d9822b", linestyle="--", linewidth=1.2)
        axes.set_title(title, loc="left", fontsize=10, fontweight="bold")
        axes.margins(x=0.2)
        axes.xaxis.set_major_formatter("{x:g}×")
        axes.set_yticks(range(len(bars)), [bar.replace("`", "") for bar in bars])
        axes.invert_yaxis()
        axes.tick_params(left=False)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(COLOURS), frameon=False)
    note = (
        "Times as fast as the peer (dashed). Dark: the slowest parameter set. Light: the fastest."
    )
    figure.supxlabel(note, fontsize=9)
    figure.savefig(page.PAGE.with_name("speed.svg"), metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
