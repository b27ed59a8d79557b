"""Says which titles are missing, and which were not understood."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from batchshop.core.errors import brief, listing
from batchshop.instances.notices import notify
from batchshop.instances.tables.columns.companions import is_clock
from batchshop.instances.tables.columns.headers import DETAIL, Renamed
from batchshop.instances.tables.columns.sheets import Sheet, letters
from batchshop.instances.tables.vocabulary.columns import TIME_COLUMNS
from batchshop.instances.tables.vocabulary.kinds import DOWNTIME, WINDOWS
from batchshop.instances.tables.vocabulary.units import split_unit

JOB_SHEETS, STEP_SHEETS = ("Orders", "Parts"), ("Routings", "Recipes")
_PLAINLY_NO_RULE = re.compile(
    r"(\w*(description|name|text)|customer\w*|client|notes?|comments?|remarks?|reason|holiday|"
    r"temperature|drawing\w*|salesorder|company|plant|bom(no)?)"
)
_LIKE_A_TIME = re.compile(r"time|dur|hour|hrs|min|sec|cycle|dauer|zeit|temps|tiempo", re.IGNORECASE)
_PERIOD = re.compile(r"\d\d?:\d\d ?- ?\d\d?:\d\d")
_MOST_NAMED = 30
_LIKENESS = 0.75


def is_carried(sheet: Sheet) -> bool:
    return sheet.layout.name in (*JOB_SHEETS, *STEP_SHEETS)


def is_readable(sheet: Sheet) -> bool:
    """Whether it has the columns that it needs. Each lack, and each title too many, is a fault."""
    header, reports = sheet.header, sheet.reports
    place = "the header" if sheet.top is None else f"row {sheet.top + 1}"
    for position, name in header.clashes:
        reports.fault(
            sheet.within(f"{place}, column {letters(position)}"),
            f"column {letters(header.claims[name].position)} is {name!r} too. Rename or delete "
            f'one, or add --column "{header.shown(position)}=detail".',
        )
    missing = sheet.layout.unmet(sheet.columns)
    if missing:
        reports.fault(
            sheet.within(place),
            f"there is no column {listing(map(repr, missing))}. Name the columns in a row such "
            f'as: {", ".join(sheet.layout.unmet(()))}; or add --column "YOUR TITLE={missing[0]}".',
        )
    return not missing and _has_its_hours(sheet)


def _has_its_hours(sheet: Sheet) -> bool:
    """Without its times of day, a row would hold for whole days."""
    if sheet.layout not in (WINDOWS, DOWNTIME) or "hours" in sheet.columns:
        return True
    lacking = [end for end in ("from", "to") if end not in sheet.columns]
    clocks = [
        sheet.header.shown(position)
        for position in sheet.header.unknown
        if (cells := list(sheet.cells_at(position)))
        and all(is_clock(own) or _PERIOD.fullmatch(str(own)) for own in cells)
    ]
    if lacking and clocks and "duration" not in sheet.columns:
        sheet.reports.fault(
            sheet.within("the header"),
            f"there is no column {lacking[0]!r}, but {listing(map(brief, clocks))} holds times of "
            f'day. Add --column "{clocks[0]}={lacking[0]}", or "{clocks[0]}=detail".',
        )
        return False
    return True


def has_times_and_places(sheets: Sequence[Sheet]) -> bool:
    """One lacking title would else be a fault in every row."""
    steps = [sheet for sheet in sheets if sheet.layout.name in ("Orders", *STEP_SHEETS)]
    home = next((sheet for sheet in steps if sheet.layout.name == "Routings"), sheets[0])
    columns = {column for sheet in steps for column in sheet.columns}
    columns.update(own for sheet in sheets for own in sheet.columns if own == "throughput")
    unknown = [sheet.header.shown(k) for sheet in steps for k in sheet.header.unknown]
    needs = {"time": {*TIME_COLUMNS, "delay"}, "machine": {"machine", "work_centre", "delay"}}
    lacking = [name for name, own in needs.items() if columns.isdisjoint(own)]
    for name in lacking:
        likely = [t for t in unknown if bool(_LIKE_A_TIME.search(t)) == (name == "time")]
        title = likely[0] if likely else "YOUR TITLE"
        is_each = name == "time" and re.search(r"unit|piece|pc|each", title, re.IGNORECASE)
        home.reports.fault(
            home.within("the header"),
            f"no column gives a {name}.{f' It might be {brief(title)}.' * bool(likely)} "
            f'Add --column "{title}={"time per piece" if is_each else name}".',
        )
    return not lacking


def notify_of_unused(sheet: Sheet, is_export: bool) -> None:
    """An export is full of descriptions, which would only hide what matters."""
    header = sheet.header
    titles = [header.shown(position) for position in header.unknown]
    titles = [t for t in titles if not (is_export and _PLAINLY_NO_RULE.fullmatch(split_unit(t)[0]))]
    if titles:
        notify(
            f"{sheet.within('the header')}: these columns are not used"
            f"{', but only shown in the plan' * is_carried(sheet)}: "
            f"{listing((_with_guess(title, sheet) for title in titles), _MOST_NAMED)}. "
            'If one sets a rule, say which: --column "TITLE=COLUMN".'
        )
    for position in (k for k in header.details if k not in header.explained):
        if isinstance(meaning := header.titles[position], Renamed) and meaning != DETAIL:
            notify(
                f"{sheet.within(f'column {letters(position)}')}: {brief(meaning.original)} is not "
                f"used, as {sheet.layout.name.lower()} have no column {brief(str(meaning))}."
            )


def _with_guess(title: str, sheet: Sheet) -> str:
    for _, name in sheet.layout.meanings(title):
        if name in sheet.columns:
            return f"{brief(title)} ({brief(sheet.header.title_of(name))} is the {name})"
    free = [name for name in sheet.layout.columns if name not in sheet.columns]
    near = get_close_matches(split_unit(title)[0], free, 1, _LIKENESS)
    return brief(title) + (f" (did you mean {near[0]!r}?)" if near else "")


def notify_of_hidden(sheet: Sheet) -> None:
    if sheet.grid.is_hidden and sheet.body:
        notify(f"sheet {sheet.grid.name!r} is hidden, but is used. If it should not be, delete it.")
    if hidden := [str(number) for number, _ in sheet.body if number in sheet.grid.hidden_rows]:
        notify(
            f"{sheet.within(f'row {listing(hidden)}')}: hidden or filtered out, but used like the "
            "others. To leave a row out, delete it."
        )
