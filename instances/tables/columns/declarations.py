"""Applies what the user has said: which sheet and column is what, defaults, and their own words."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from batchshop.core.errors import InputError, brief, listing, suggest
from batchshop.core.spelling import folded
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.headers import DETAIL, USES, Renamed, is_blank, read_header
from batchshop.instances.tables.columns.identifying import known_titles
from batchshop.instances.tables.columns.sheets import (
    Cells,
    Sheet,
    cell_at,
    is_no_value,
    text_in,
    with_cell,
)
from batchshop.instances.tables.columns.titled_names import named_column
from batchshop.instances.tables.profiles import LONE_TABLE, UNUSED, Line, Profile, Scalar, place_of
from batchshop.instances.tables.vocabulary.confirmations import CONFIRMATIONS
from batchshop.instances.tables.vocabulary.kinds import PROBLEM_LAYOUTS
from batchshop.instances.tables.vocabulary.layouts import MOST_TITLE_ROWS
from batchshop.instances.tables.vocabulary.settings import setting_named
from batchshop.instances.tables.vocabulary.units import split_unit, squeezed

_KINDS = [name.lower() for layout in PROBLEM_LAYOUTS for name in layout.names]


def is_called(grid: Grid, name: str) -> bool:
    """A `*` stands for what changes from one export to the next, such as its date."""
    own, name = folded(grid.name or LONE_TABLE), folded(name)
    return own == name or ("*" in name and fnmatchcase(own, name.replace("[", "[[]")))


def is_about(profile: Profile, grids: Sequence[Grid]) -> bool:
    """Whether it names one of these sheets with most of its titles, or else names none at all."""
    for name in dict.fromkeys([*profile.sheets, *profile.columns]):
        meanings = profile.columns.get(name, {})
        for grid in (grid for grid in grids if is_called(grid, name)):
            if 2 * len(_renamed(grid, meanings, {})[1]) >= len(meanings):
                return True
    return not (profile.sheets or profile.columns)


def declared(
    grids: Sequence[Grid], profile: Profile, flags: Mapping[str, str], spare: Collection[str] = ()
) -> list[Grid]:
    """Mark each sheet's kind, and put the meanings in place of the titles. `flags` come first.

    The `spare` flags have found their titles in another file.
    """
    require_known(profile, flags)
    for name in dict.fromkeys([*profile.sheets, *profile.columns]):
        is_optional = profile.sheets.get(name) == UNUSED or _is_for_confirmations(name, profile)
        if not (is_optional or any(is_called(grid, name) for grid in grids)):
            notify(f"the profile names a sheet {brief(name)}, which this export does not have.")
    done, met = [], set[str]()
    for grid in grids:
        own = [table for name, table in profile.columns.items() if is_called(grid, name)]
        meanings = {title: meaning for table in own for title, meaning in table.items()}
        kind = next((k for name, k in profile.sheets.items() if is_called(grid, name)), "")
        grid, found = _renamed(replace(grid, kind=kind), meanings, flags)
        if gone := [t for t, meaning in meanings.items() if t not in found and meaning != DETAIL]:
            notify(
                f"the profile names the column {listing(map(brief, gone))}, which "
                f"{f'sheet {grid.name!r}' if grid.name else 'the table'} does not have."
            )
        done.append(grid)
        met |= found
    for title in (title for title in flags if title not in met and title not in spare):
        raise InputError(f"no column has the title {brief(title)}. Copy it from the header.")
    return done


def _is_for_confirmations(name: str, profile: Profile) -> bool:
    """They may come in a file of their own."""
    return CONFIRMATIONS.is_named(profile.sheets.get(name, name))


def as_confirmations(grid: Grid, file: str, profile: Profile, flags: Mapping[str, str]) -> Grid:
    """Like `declared`, for such a file. It need not have any of the titles."""
    require_known(profile, flags)
    names = [
        n
        for n in profile.columns
        if _is_for_confirmations(n, profile) or is_called(replace(grid, name=file), n)
    ]
    meanings = {title: own for name in names for title, own in profile.columns[name].items()}
    kind = next((k for name, k in profile.sheets.items() if is_called(grid, name)), "")
    return _renamed(replace(grid, kind=kind), meanings, flags)[0]


def line_for(line: Line, profile: Profile, grids: Sequence[Grid]) -> Line:
    """Return the line as the profile spells it, which may be in another case or with a `*`."""
    part, name = line[:2]
    if part == "settings":
        meant = setting_named(split_unit(name)[0])
        own = [key for key in profile.settings if setting_named(split_unit(key)[0]) == meant]
        return (part, own[-1]) if meant and own else line
    grid = next((grid for grid in grids if (grid.name or LONE_TABLE) == name), None)
    if grid is None or part not in ("sheets", "columns"):
        return line
    kinds = [key for key in profile.sheets if is_called(grid, key)]
    if part == "sheets":
        return part, next(iter(kinds), name)
    tables = [key for key in profile.columns if is_called(grid, key)]
    for table in reversed(tables):
        title = _finder(profile.columns[table])(line[2])
        # A looser spelling may be another column's exact one.
        if title and (title == line[2] or all(title not in r for r in grid.rows[:MOST_TITLE_ROWS])):
            return part, table, title
    return part, [name, *kinds[:1], *tables][-1], line[2]


def titles_among(grids: Sequence[Grid], flags: Mapping[str, str]) -> set[str]:
    return {title for grid in grids for title in _renamed(grid, {}, flags)[1]}


def require_known(profile: Profile, flags: Mapping[str, str]) -> None:
    def lead(line: Line) -> str:
        return f"the profile, {place_of(line)}: " if line else ""

    kinds: list[tuple[Line, str]] = [(("sheets", n), kind) for n, kind in profile.sheets.items()]
    kinds += ((("defaults", kind), kind) for kind in profile.defaults)
    for line, kind in kinds:
        if kind != UNUSED and not any(layout.is_named(kind) for layout in PROBLEM_LAYOUTS):
            cure = suggest(kind, [*_KINDS, UNUSED])
            raise InputError(f"{lead(line)}there is no kind of sheet {brief(kind)}. {cure}")
    meanings: list[tuple[Line, str]] = [((), meaning) for meaning in flags.values()]
    for name, table in profile.columns.items():
        meanings += ((("columns", name, title), meaning) for title, meaning in table.items())
    for kind, values in profile.defaults.items():
        meanings += ((("defaults", kind, column), column) for column in values)
    for line, meaning in meanings:
        is_known = meaning == DETAIL or meaning.startswith(USES.strip())
        if not is_known and not any(
            layout.meanings(meaning) or named_column(meaning, layout) for layout in PROBLEM_LAYOUTS
        ):
            names = sorted({name for layout in PROBLEM_LAYOUTS for name in layout.columns})
            cure = suggest(meaning, names)
            raise InputError(f"{lead(line)}there is no column {brief(meaning)}. {cure}")


def _finder(titles: Iterable[str]) -> Callable[[object], str | None]:
    """A title is found as it is written, or else despite its case, its marks and its unit."""
    exact = set(titles)
    loose = {squeezed(title): title for title in sorted(exact)}

    def find(cell: object) -> str | None:
        if is_blank(cell) or not exact:
            return None
        if (text := text_in(cell)) in exact:
            return text
        keys = (squeezed(cell), split_unit(cell)[0]) if isinstance(cell, str) else ()
        return next((loose[key] for key in keys if key and key in loose), None)

    return find


def _renamed(
    grid: Grid, meanings: Mapping[str, str], flags: Mapping[str, str]
) -> tuple[Grid, set[str]]:
    if not (meanings or flags):
        return grid, set()
    in_flags, in_profile = _finder(flags), _finder(meanings)

    def merit(row: Cells) -> int:
        return len({in_flags(cell) or in_profile(cell) for cell in row} - {None}) + known_titles(
            row
        )

    header = max(grid.rows[:MOST_TITLE_ROWS], key=merit, default=())
    written = {text_in(cell) for cell in header}
    titles, found = list(header), set[str]()
    for position, cell in enumerate(header):
        for find, table in ((in_profile, meanings), (in_flags, flags)):
            # 'Weight' does not speak for 'Weight (kg)' where the sheet has both.
            if (key := find(cell)) and (key == text_in(cell) or key not in written):
                titles[position] = Renamed.of(table[key], text_in(cell))
                found.add(key)
    return replace(grid, rows=[titles if row is header else row for row in grid.rows]), found


def with_defaults(sheet: Sheet, profile: Profile) -> Sheet:
    """A default's column is added where the sheet has none."""
    tables = (own for kind, own in profile.defaults.items() if _is_for(kind, sheet))
    for title, value in (pair for table in tables for pair in table.items()):
        titles = [*sheet.header.titles, Renamed.of(title, title)]
        wanted = read_header(titles[-1:], sheet.layout).claims
        if not wanted:
            kind = sheet.layout.name.lower()
            raise InputError(f"the profile: {kind} have no column {brief(title)}. Take it out.")
        ((column, claim),) = wanted.items()
        if column not in sheet.columns:
            width = max([len(sheet.header.titles), *(len(cells) for _, cells in sheet.body)])
            titles[-1:-1] = [None] * (width - len(sheet.header.titles))
            header = replace(sheet.header, titles=titles)
            sheet = sheet.headed(header.having(column, claim._replace(position=width)))
        elif claim.unit:
            value = f"{value} {claim.unit}"
        sheet = _rewritten(sheet, sheet.header.claims[column].position, {}, value)
    return sheet


def _is_for(kind: str, sheet: Sheet) -> bool:
    return sheet.top is not None and sheet.layout.is_named(kind)


def notify_of_idle_lines(sheets: Sequence[Sheet], profile: Profile) -> None:
    for kind in (
        k
        for k in profile.defaults
        if not (CONFIRMATIONS.is_named(k) or any(_is_for(k, sheet) for sheet in sheets))
    ):
        notify(f"the profile has defaults for {kind}, but the export has no such sheet.")
    for name in (n for n in profile.words if not any(columns_called(n, own) for own in sheets)):
        notify(f"the profile has words for a column {brief(name)}, which no sheet has.")


def with_words(sheet: Sheet, profile: Profile) -> Sheet:
    for name, words in profile.words.items():
        for column in columns_called(name, sheet):
            table = {folded(word): value for word, value in words.items()}
            sheet = _rewritten(sheet, sheet.header.claims[column].position, table, None)
    return sheet


def columns_called(name: str, sheet: Sheet) -> list[str]:
    meant = sheet.layout.columns_in([name])
    titled = (c for c in sheet.columns if squeezed(sheet.header.title_of(c)) == squeezed(name))
    return list(titled) or [column for column in sheet.columns if column in meant]


def _rewritten(
    sheet: Sheet, position: int, words: Mapping[str, Scalar], default: Scalar | None
) -> Sheet:
    def rewrite(cells: Cells) -> Cells:
        cell = cell_at(cells, position)
        value = None if cell is None else words.get(folded(text_in(cell)))
        value = default if value is None and (cell is None or is_no_value(cell)) else value
        return cells if value is None else with_cell(cells, position, value)

    return replace(sheet, body=[(number, rewrite(cells)) for number, cells in sheet.body])
