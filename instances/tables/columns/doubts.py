"""Where a title alone does not settle a column: the system, the cells and the other sheets do."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from batchshop.core.errors import InputError, brief
from batchshop.core.spelling import Index, key_of
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.notation import Notation
from batchshop.instances.tables.columns.headers import DETAIL, Claim, Renamed
from batchshop.instances.tables.columns.priorities import weights_by_rank, weights_by_word
from batchshop.instances.tables.columns.rows import parse_cell, step_number, step_prefix
from batchshop.instances.tables.columns.sheets import Sheet, cell_at, is_no_value, text_in
from batchshop.instances.tables.columns.tools import tools_in
from batchshop.instances.tables.vocabulary.columns import PLACES, TIME_COLUMNS
from batchshop.instances.tables.vocabulary.kinds import MACHINES, RESOURCES, TOOLS
from batchshop.instances.tables.vocabulary.layouts import CHILD_TABLE, stem_of
from batchshop.instances.tables.vocabulary.systems import ERPNEXT, System
from batchshop.instances.tables.vocabulary.titles import (
    TITLES_OF_ANY_GROUP,
    TITLES_OF_PLANNED_STARTS,
)
from batchshop.instances.tables.vocabulary.units import (
    TIME_UNITS,
    size_unit_of,
    split_rate,
    squeezed,
)

_KEYS = ("job", "part", "routing", "family", "machine", "work_centre")
_OPTIONAL = ("priority", "lot_size", "transfer_quantity", "delay")
_OPTIONAL_ON_MACHINES = ("setup_time", "cleanup_time", "efficiency")
_OPTIONAL_ANYWHERE = ("throughput", "size_unit", "capacity")


def as_in_system(sheet: Sheet, system: System | None) -> Sheet:
    if system is None or "machine" not in sheet.layout.columns:
        return sheet
    header, senses = sheet.header, dict(system.of_machines)
    if "job" in sheet.layout.columns:
        senses = {stem: own for stem, own in senses.items() if stem == "jobcapacity"}
        senses |= system.of_orders if "job" in sheet.columns else system.of_parts
    by_position = {claim.position: (column, claim) for column, claim in header.claims.items()}
    for position, title in enumerate(header.titles):
        stem = stem_of(header.shown(position))
        if system is ERPNEXT and stem == "time" and CHILD_TABLE.search(header.shown(position)):
            stem = "operationtime"  # as its exports call it
        if not (sense := senses.get(stem)) or sense.column not in sheet.layout.columns:
            continue
        column, claim = by_position.get(position, ("", Claim(position, "", 0)))
        is_overruled = isinstance(title, Renamed) and column != sense.column
        says_more = split_rate(claim.unit)[1] or size_unit_of(claim.unit) or "per" in sheet.columns
        if is_overruled or says_more:
            continue
        has_loads = "capacity" in sheet.columns and sheet.header.stem_of("capacity") not in senses
        if has_loads and sense.column == "order_time" and system is ERPNEXT and column == "time":
            what = "beside a capacity, this is read as a load's time, and not the whole order's."
            sheet.reports.guess(
                sheet.place(None, column), what, sheet.line(column), "time per load"
            )
        elif header.claims.get(sense.column, claim) == claim:
            header = header.having(sense.column, claim._replace(unit=claim.unit or sense.unit))
    return sheet.headed(header)


def _keys_at(sheet: Sheet, position: int) -> set[str]:
    return {key_of(text_in(cell)) for cell in sheet.cells_at(position)}


def _keys_elsewhere(sheet: Sheet, sheets: Sequence[Sheet], column: str) -> set[str]:
    return {
        key
        for other in sheets
        for own in (PLACES if column in PLACES else [column])
        if other.grid is not sheet.grid and own in other.columns
        for key in _keys_at(other, other.header.claims[own].position)
    }


def keyed_as_named(sheet: Sheet, sheets: Sequence[Sheet]) -> Sheet:
    """Of an id and a name, the key is the one that the other sheets use."""
    header = sheet.header
    for column in (own for own in _KEYS if own in sheet.columns):
        claim, losers = header.claims[column], [k for k, c in header.clashes if c == column]
        rivals = losers + [
            k for k in header.unknown if column in sheet.layout.columns_in([header.titles[k]])
        ]
        if claim.is_declared or not rivals or not (named := _keys_elsewhere(sheet, sheets, column)):
            continue
        counts = {k: len(_keys_at(sheet, k) & named) for k in (claim.position, *rivals)}
        best = max(counts, key=counts.__getitem__)
        if counts[best] and (losers or not counts[claim.position]):
            header = replace(
                header.having(column, claim._replace(position=best)),
                clashes=[clash for clash in header.clashes if clash[1] != column],
                explained=header.explained | counts.keys(),
            )
    return sheet.headed(header)


def without_other_programmes(sheet: Sheet, sheets: Sequence[Sheet]) -> Sheet:
    claim = sheet.header.claims.get("family")
    if not claim or claim.is_declared or sheet.header.stem_of("family") not in TITLES_OF_ANY_GROUP:
        return sheet
    recipes, own = _keys_elsewhere(sheet, sheets, "family"), _keys_at(sheet, claim.position)
    place, line = sheet.place(None, "family"), sheet.line("family")
    if sheet.layout.name != "Orders" or not own or own & recipes:
        return sheet
    if not recipes:
        sheet.reports.guess(place, "only orders alike in this share a load.", line, "recipe")
        return sheet
    what = "none of these is a recipe of the other sheets, so they are only shown."
    sheet.reports.guess(place, what, line, DETAIL)
    return sheet.headed(sheet.header.without("family"))


def report_guessed_meanings(sheet: Sheet) -> None:
    grid, layout = sheet.grid, sheet.layout
    names = (squeezed(name).rstrip("s") for name in layout.names)
    is_named = grid.kind or any(name in squeezed(grid.name) for name in names)
    if not is_named and layout.name != "Orders":
        kind = layout.name_in_profile
        what = f"by its columns, this sheet is taken for the {kind}."
        sheet.reports.guess(f"sheet {grid.name!r}", what, ("sheets", grid.name), kind)
    claim = sheet.header.claims.get("release")
    if (
        claim
        and not claim.is_declared
        and sheet.header.stem_of("release") in TITLES_OF_PLANNED_STARTS
    ):
        what = "no order is planned before this date."
        sheet.reports.guess(sheet.place(None, "release"), what, sheet.line("release"), "release")


def without_unlisted_tools(sheet: Sheet, resources: Collection[str]) -> Sheet:
    """A column `tool` that names no resource at all is a note for the operator."""
    if "tool" not in sheet.columns or sheet.header.claims["tool"].is_declared:
        return sheet
    index = Index(dict.fromkeys(resources))
    texts = set(map(text_in, sheet.cells_under("tool")))
    names = [name for text in texts for name, _ in tools_in(text, index)]
    if not names or any(map(index.spelling, names)):
        return sheet
    notify(
        f"{sheet.within('the header')}: no sheet Tools or Resources lists the tools, so they "
        "are only shown in the plan. If they are scarce, list each there with its count."
    )
    return sheet.headed(sheet.header.without("tool"))


def without_misfits(sheet: Sheet, notation: Notation) -> Sheet:
    """Such titles are as often mere notes. Unless declared, they count only if their cells fit."""
    own = _OPTIONAL_ON_MACHINES if sheet.layout is MACHINES else _OPTIONAL
    for column in (*own, *_OPTIONAL_ANYWHERE) if sheet.layout not in (RESOURCES, TOOLS) else ():
        claim = sheet.header.claims.get(column)
        if claim and not claim.is_declared and (misfit := _misfit(sheet, column, notation)):
            notify(f"{sheet.place(None, column)} sets no rule: {misfit}")
            sheet = sheet.headed(sheet.header.without(column))
    return sheet


def _misfit(sheet: Sheet, column: str, notation: Notation) -> str | None:
    if column == "priority":
        texts = set(map(text_in, sheet.cells_under(column)))
        if "weight" in sheet.columns:
            return "the column 'weight' says how much lateness counts."
        is_known = weights_by_word(texts) or weights_by_rank(texts)
        return None if is_known else "give ranks, or the words low, normal, high and urgent."
    amount, per = split_rate(sheet.header.unit_of(column))
    if column in ("capacity", "throughput") and amount in {*TIME_UNITS, "%"} - {"m"}:
        return "that is how long it works, and not what it holds. Give its hours as shifts."
    if column == "capacity":
        return None
    if column == "size_unit":
        odd = (text for text in map(text_in, sheet.cells_under(column)) if not size_unit_of(text))
        return next((f"{brief(text)} is no known unit of size." for text in odd), None)
    if column == "throughput" and per not in TIME_UNITS:
        return "give its unit in the title, as in 'throughput (pcs/h)'."
    rivals = {"delay": PLACES, "throughput": TIME_COLUMNS[:-1]}.get(column, ())
    for rival in (own for own in rivals if own in sheet.columns):
        both = [sheet.header.claims[own].position for own in (column, rival)]
        cells = ([cell_at(cells, k) for k in both] for _, cells in sheet.body)
        if any(all(own is not None and not is_no_value(own) for own in pair) for pair in cells):
            title = brief(sheet.header.title_of(rival))
            return f"its rows also have a {title}. If both hold, name it in a profile."
    try:
        for cell in set(sheet.cells_under(column)):
            parse_cell(cell, sheet.kinds[column], notation)
    except InputError as error:
        return str(error)
    return None


def with_steps(sheet: Sheet, notation: Notation) -> Sheet:
    """Leave numbers under `step`, and names under `operation`, whichever column held them."""
    column = "step" if "step" in sheet.columns else "operation"
    if column not in sheet.columns:
        return sheet
    header, claim = sheet.header, sheet.header.claims[column]
    cells = {cell_at(cells, claim.position) for _, cells in sheet.body} - {None}
    prefixes = set(map(step_prefix, cells)) - {None}
    are_numbers = all(step_number(cell, notation) for cell in cells) and len(prefixes) <= 1
    has_typos = column == "step" and any(str(cell)[0].isdigit() for cell in cells)
    if not cells or not (are_numbers or has_typos):
        is_kept = not cells and "operation" in sheet.columns
        return sheet.headed(
            header.without("step")
            if is_kept and column == "step"
            else header.having("operation", claim)
        )
    for number, own in sheet.body if len(prefixes) > 1 else ():
        if (text := text_in(cell_at(own, claim.position) or 0))[0].isalpha():
            fault = f"found {brief(text)}. Give the step's number."
            sheet.reports.fault(sheet.place(number, "step"), fault)
    return sheet.headed(header.having("step", claim))
