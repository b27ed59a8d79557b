"""A campaign's tables and plots as files for a paper, and a document that shows them all."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import batchshop.charts  # noqa: F401  (before anything else imports matplotlib)
from batchshop.experiments import tables
from batchshop.experiments.analysis import Row
from batchshop.experiments.campaign import Campaign, Run
from batchshop.experiments.latex import DAGGER, escaped, is_long, tabular
from batchshop.experiments.plots import Plotter
from batchshop.experiments.store import RunRecord
from batchshop.instances.files import make_folder, write_atomically

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=15mm]{geometry}
\usepackage{booktabs,graphicx,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\newcommand{\fitted}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\begin{document}
\raggedright"""


def write_paper(
    folder: Path,
    campaign: Campaign,
    records: Mapping[Run, RunRecord],
    rows: Sequence[Row],
    file_format: str,
) -> None:
    make_folder(folder)
    parts = [_PREAMBLE, escaped(tables.conditions(campaign))]
    parts.append(f"The best is bold. {DAGGER} marks a mean that has to leave out some runs.")
    for kind in tables.kinds(rows):
        for table in (tables.summary(kind), tables.means(kind), *tables.details(records, kind)):
            name = f"{table.name}-{tables.judged(kind)[0]}.tex"
            write_atomically(folder / name, tabular(table).encode())
            parts += rf"\subsection*{{{table.title}: {name}}}", escaped(table.remark)
            shown = rf"\input{{{name}}}"
            parts.append(rf"{{\footnotesize{shown}}}" if is_long(table) else rf"\fitted{{{shown}}}")
    plots = []
    for name, picture in Plotter(campaign, records, rows).singles(file_format):
        write_atomically(folder / name, picture)
        if file_format == "pdf":
            shown = rf"\includegraphics{{{name}}}\\\tiny {escaped(name)}"
            plots.append(rf"\parbox[t]{{0.49\linewidth}}{{{shown}\bigskip}}")
    parts += "\n".join(plots), "\\end{document}\n"
    write_atomically(folder / "preview.tex", "\n\n".join(filter(None, parts)).encode())
