"""Drafts a plant's profile, and writes into it all that reading its export would have to guess."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from batchshop.core.errors import InputError
from batchshop.instances.files import blaming, require_writable, write_atomically
from batchshop.instances.formats import content_of
from batchshop.instances.notices import holding_notices
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.reports import Guess, Reports
from batchshop.instances.tables.drafting.draft import UNSURE, drafted
from batchshop.instances.tables.profiles import (
    Line,
    Profile,
    line_to_text,
    profile_to_text,
    profiles_beside,
    value_at,
    with_line,
)
from batchshop.instances.tables.reading import Export, Hints, problem_in
from batchshop.instances.tables.vocabulary.units import squeezed
from batchshop.instances.tables.writing.way_back import completed


def write_draft(
    export: Path, path: Path | None, columns: Mapping[str, str], starts_at: str | None
) -> tuple[Path, list[str]]:
    """Return the file, and the lines that it is unsure of."""
    with blaming(export), holding_notices():
        if isinstance(grids := content_of(export, is_table=True), str):
            raise InputError("this is no table, so it needs no profile.")
    path = path or profiles_beside(export)[0]
    if os.path.lexists(path):
        raise InputError(f"{path}: the file exists, and may hold your corrections. Move it first.")
    require_writable(path)
    profile, remarks = draft_of(grids, columns, starts_at)
    write_atomically(path, profile_to_text(profile, remarks).encode())
    doubts = [
        f"{line_to_text(line, value)}  # {remark.removeprefix(UNSURE)}"
        for line, remark in remarks.items()
        if remark.startswith(UNSURE) and (value := value_at(profile, line)) is not None
    ]
    return path, doubts


def draft_of(
    grids: Sequence[Grid], columns: Mapping[str, str], starts_at: str | None
) -> tuple[Profile, dict[Line, str]]:
    """`columns` are what the user has already said."""
    profile, own = drafted(grids)
    remarks, said = dict(own), {squeezed(title): meaning for title, meaning in columns.items()}
    # A line of the draft would settle in silence what reading alone reports as a guess.
    for guess in _read(grids, Profile(), starts_at)[1]:
        if guess.line[0] == "columns" and value_at(profile, guess.line) is not None:
            remarks.setdefault(guess.line, UNSURE + guess.what)
    for sheet, titles in profile.columns.items():
        for title in (title for title in titles if squeezed(title) in said):
            profile = with_line(profile, ("columns", sheet, title), said[squeezed(title)])
            remarks.pop(("columns", sheet, title), None)
    export, guesses = _read(grids, profile, starts_at)
    for guess in guesses:
        profile = with_line(profile, guess.line, guess.value)
        remarks[guess.line] = UNSURE + guess.what
    if export:
        # Without columns of its own, the way back follows each correction to the others.
        profile = profile.replace(way_back=completed(profile.way_back, export).replace(columns={}))
        remarks["way_back", "per"] = 'For one row for all the lots of an order, add per = "order".'
    return profile, remarks


def _read(
    grids: Sequence[Grid], profile: Profile, starts_at: str | None
) -> tuple[Export | None, list[Guess]]:
    export, reports = None, Reports()
    with holding_notices(), suppress(InputError):
        export = problem_in(grids, "", Hints(None, starts_at, profile), reports).export
    return export, list(reports.guesses.values())
