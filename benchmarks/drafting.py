"""Profiles drafted from made-up exports: python -m benchmarks.drafting [SECTION...]"""

import time
from argparse import Namespace
from statistics import mean

from batchshop.instances.tables.drafting.draft import UNSURE, drafted
from benchmarks.common import header, main, row
from tests.support.foreign_exports import foreign_export, lines_of, wrong_lines
from tests.support.foreign_exports_titles import HELD_OUT, TUNING

_GROUPS = (("Tuning", TUNING, False), ("Held out", HELD_OUT, False))
_GROUPS += (("Tuning, opaque", TUNING, True), ("Held out, opaque", HELD_OUT, True))


def corrections(options: Namespace) -> None:
    """Lines to correct in a drafted profile, and which lines are marked as unsure"""
    header(
        "Titles", "Exports", "Lines", "Wrong", "Most", "At most 5", "Wrong, marked", "Right, marked"
    )
    for group, vocabularies, is_opaque in _GROUPS:
        sizes, counts, wrong_marks, right_marks = [], [], [], []
        for titles in vocabularies.values():
            for seed in range(options.seeds):
                export = foreign_export(titles, seed, is_opaque)
                draft = drafted(export.grids)
                wrong, lines = wrong_lines(draft, export), lines_of(draft.profile)
                marked = {line for line, text in draft.remarks.items() if text.startswith(UNSURE)}
                sizes.append(len(lines))
                counts.append(len(wrong))
                wrong_marks += [line in marked for line in wrong if line in lines]
                right_marks += [line in marked for line in lines if line not in wrong]
        shares = ([count <= 5 for count in counts], wrong_marks, right_marks)
        row(
            *(group, len(counts), round(mean(sizes)), round(mean(counts), 1), max(counts)),
            *(f"{mean(share):.0%}" if share else "" for share in shares),
        )


def pace(_: Namespace) -> None:
    """Seconds to draft, by the number of rows"""
    header("Rows", "Seconds")
    drafted(foreign_export(TUNING["Epicor machining"], 0).grids)
    for orders in (200, 2000, 20_000):
        grids = foreign_export(TUNING["Epicor machining"], 0, orders=orders).grids
        began = time.perf_counter()
        drafted(grids)
        row(sum(len(grid.rows) for grid in grids), round(time.perf_counter() - began, 2))


if __name__ == "__main__":
    main(corrections, pace)
