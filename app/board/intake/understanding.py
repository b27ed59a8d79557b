"""What was understood of an export, as the screen gets it: also, and above all, if it failed."""

import re
from collections.abc import Iterable, Iterator, Sequence

from batchshop.board.cures import on_screen
from batchshop.board.intake.attempts import Attempt
from batchshop.board.intake.choices import KINDS
from batchshop.board.intake.profile_lines import unsure_lines
from batchshop.board.intake.proposals import is_proposal
from batchshop.board.intake.setting_views import setting_views
from batchshop.board.intake.sheet_views import View, sheet_views
from batchshop.commands.description import summary_of
from batchshop.core.problem.shop import Problem
from batchshop.core.wording import counted
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.declarations import is_about, line_for
from batchshop.instances.tables.profiles import Line, Profile, place_of, value_at


def understanding(tried: Attempt, grids: Sequence[Grid], profile: Profile, text: str) -> View:
    """`text` is the profile's. A problem file has no grids, and so nothing to correct."""
    sheets = sheet_views(grids, tried.sheets, profile)
    return {
        "reads": tried.problem is not None,
        "errors": list(_messages(tried.errors, sheets)),
        "notices": list(_messages(tried.notices, sheets)),
        "doubts": _doubts(tried, grids, profile, text, sheets) if grids else [],
        "profile_fits": not grids or is_about(profile, grids),
        "is_proposed": is_proposal(text),
        "summary": _summary(tried.problem) if tried.problem else None,
        "kinds": [kind._asdict() for kind in KINDS],
        "sheets": sheets,
        "settings": list(setting_views(tried, profile)) if grids else [],
    }


def _messages(messages: Iterable[str], sheets: Sequence[View]) -> Iterator[View]:
    """Each names the sheets and the settings that it speaks of, to lead there."""
    for text in filter(None, map(on_screen, messages)):
        names = [sheet["name"] for sheet in sheets if repr(sheet["name"]) in text]
        is_of_lone_table = len(sheets) == 1 and re.search(r"\b([Rr]ow|column)", text)
        yield {
            "text": text,
            "sheets": [sheets[0]["name"]] if is_of_lone_table else names,
            "is_of_settings": "setting" in text,
        }


def _doubts(
    tried: Attempt, grids: Sequence[Grid], profile: Profile, text: str, sheets: Sequence[View]
) -> list[View]:
    """Writing `value` into `line` confirms one. Without a value, the user must give one."""
    columns = [column for sheet in sheets for column in sheet["columns"]]
    shown = {own.get("line") for own in (*sheets, *columns)}
    doubts: dict[Line, View] = {
        line: {"value": value_at(profile, line), "reason": f"{reason.rstrip('.')}."}
        for line, reason in unsure_lines(text).items()
        if line in shown or line[0] not in ("sheets", "columns")
    }
    for guess in tried.guesses.values():
        doubt = {"value": guess.value, "reason": guess.what}
        doubts.setdefault(line_for(guess.line, profile, grids), doubt)
    return [
        own | {"line": line, "place": place_of(line), "reason": on_screen(own["reason"])}
        for line, own in doubts.items()
    ]


def _summary(problem: Problem) -> View:
    orders = len({job.order or job.name for job in problem.jobs})
    counts = [
        counted(orders, "order") + f" in {len(problem.jobs):,} lots" * (len(problem.jobs) > orders),
        counted(problem.operation_count, "step"),
        counted(len(problem.machines), "machine"),
    ]
    blocks = [block._asdict() for block in summary_of(problem)]
    return {"counts": ", ".join(counts), "blocks": blocks}
