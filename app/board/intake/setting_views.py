"""The settings as the screen shows them: what the profile says, and what holds without that."""

from collections.abc import Iterator

from batchshop.board.intake.attempts import Attempt
from batchshop.board.intake.choices import words_for
from batchshop.board.intake.sheet_views import View
from batchshop.core.objectives import MEASURES
from batchshop.instances.tables.columns.declarations import line_for
from batchshop.instances.tables.columns.reports import Reports, setting
from batchshop.instances.tables.columns.settings import said_in
from batchshop.instances.tables.columns.sheets import text_in
from batchshop.instances.tables.profiles import Profile, value_at
from batchshop.instances.tables.vocabulary.kinds import SETTINGS
from batchshop.instances.tables.vocabulary.settings import ALL_SETTINGS

_COMMON = ("starts_at", "time_zone", "date_order", "decimal_mark", "due_at", "objectives")
_HELP = {
    "starts_at": "When the plan starts. A date here also holds for later exports.",
    "objectives": "What the plan keeps as low as it can.",
}
_EXAMPLES = {
    "starts_at": "2027-03-04 06:00",
    "plan_until": "2027-06-30",
    "time_zone": "Europe/Berlin",
    "due_at": "16:00",
    "peak_power": "400 kW",
}


def setting_views(tried: Attempt, profile: Profile) -> Iterator[View]:
    readable = [s for s in tried.sheets if s.layout is SETTINGS and not SETTINGS.unmet(s.columns)]
    listed, found = said_in(readable, Profile(), Reports()), _found(tried)
    for name in dict.fromkeys([*_COMMON, *ALL_SETTINGS]):
        line = line_for(setting(name.replace("_", " ")), profile, ())
        overriding = listed[name].cell if name in listed else None
        yield {
            "name": name.replace("_", " "),
            "line": line,
            "help": _HELP.get(name, ALL_SETTINGS[name].help),
            "choices": _choices(name),
            "example": _EXAMPLES.get(name, ""),
            "is_common": name in _COMMON,
            "value": value_at(profile, line),
            "found": found.get(name) or "",
            "in_export": None if overriding is None else text_in(overriding),
        }


def _choices(name: str) -> list[View]:
    column = ALL_SETTINGS[name]
    if column.kind == "objectives":
        return [{"value": name, "label": own.wording} for name, own in MEASURES.items()]
    return [{"value": word, "label": word} for word in words_for("", column)]


def _found(tried: Attempt) -> dict[str, str | None]:
    """What reading has used, as far as it got."""
    found: dict[str, str | None] = {}
    if tried.book:
        notation = tried.book.notation
        order = {True: "day first", False: "month first", None: None}[notation.is_day_first]
        found["date_order"] = "year first" if notation.is_year_first else order
        found["decimal_mark"] = {".": "point", ",": "comma"}.get(notation.decimal_mark or "")
    if problem := tried.problem:
        names = ("time_zone", "time_unit", "size_unit", "power_unit", "currency", "name")
        found |= {name: getattr(problem, name) for name in names}
        found["starts_at"] = (problem.starts_at or "").replace("T", " ")[:16]
        found["objectives"] = ", ".join(MEASURES[own].wording for own in problem.objectives)
    return found
