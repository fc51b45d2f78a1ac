"""Draws docs/bills.svg from the table that `core_bench bills` prints."""

import matplotlib
from matplotlib.figure import Figure

COLOURS = ["#0b6e4f", "#2b6cb0", "#b7791f", "#805ad5", "#718096"]


def draw(table, path):
    lines = table.split("\n\n")[0].splitlines()
    header, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in lines)
    matplotlib.rcParams.update({"svg.hashsalt": "invsort", "svg.fonttype": "none", "font.size": 9})
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.subplots()
    for column, colour in enumerate(COLOURS, start=2):
        ratios = sorted(float(row[column]) for row in rows)
        axes.plot(range(1, len(rows) + 1), ratios, color=colour, label=header[column],
                  linewidth=2.4 if column == 2 else 1.3)
    axes.set(yscale="log", ylim=(1, 10), xlim=(1, len(rows)), ylabel="bill ÷ floor (cut off at 10)",
             xlabel="the 50 cells, from each method's best to its worst")
    ticks = [1, 1.25, 1.5, 2, 3, 5, 10]
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.grid(axis="y", color="#e2e8f0")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
