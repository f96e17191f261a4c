"""Draws panels of curves from rows of results, by gnuplot."""
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass

from program import RESULTS, Row

COLOURS = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9")
MARKS = (7, 9, 5, 13, 11, 6)


@dataclass
class Panel:
    """Column y against column x, with one curve for each value in the column `curve`."""
    rows: Sequence[Row]
    x: str
    y: str
    logarithmic: str = "y"

    def commands(self) -> list[str]:
        names = list(dict.fromkeys(str(row["curve"]) for row in self.rows))
        plots = [f"'-' with linespoints lw 1.5 ps 0.5 pt {mark} lc rgb '#{colour}' title '{name}'"
                 for name, mark, colour in zip(names, MARKS, COLOURS)]
        lines = ["unset logscale; set format '%g'",
                 f"set xlabel '{self.x}'; set ylabel '{self.y.replace('_', ' ')}'"]
        if self.logarithmic:
            lines.append(f"set logscale {self.logarithmic}; set format y '%.0e'; unset mytics")
        lines.append("plot " + ", ".join(plots))
        for name in names:
            lines += [f"{row[self.x]} {row[self.y]}" for row in self.rows if row["curve"] == name]
            lines.append("e")
        return lines


def draw(name: str, panels: Sequence[Panel], columns: int = 2) -> None:
    columns = min(columns, len(panels))
    rows = len(panels) // columns
    script = [f"set terminal pngcairo size {620 * columns},{460 * rows} font 'sans,12' noenhanced",
              f"set output '{name}.png'", "set grid lc rgb '#e4e4e4' lt 1; set tics nomirror",
              "set key above horizontal Left reverse samplen 1.5",
              f"set multiplot layout {rows},{columns}",
              *(line for panel in panels for line in panel.commands()), "unset multiplot", ""]
    subprocess.run(["gnuplot"], input="\n".join(script), text=True, check=True, cwd=RESULTS)
