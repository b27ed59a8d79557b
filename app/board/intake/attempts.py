"""Reads an export's sheets, and keeps what was made of them even where reading fails."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from batchshop.core.errors import InputError
from batchshop.core.problem.shop import Problem
from batchshop.instances.notices import holding_notices
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.book import Book, book_of, headed_sheets
from batchshop.instances.tables.columns.declarations import declared
from batchshop.instances.tables.columns.reports import Guess, Reports
from batchshop.instances.tables.columns.sheets import Sheet, sheet_of
from batchshop.instances.tables.profiles import Line, Profile
from batchshop.instances.tables.reading import Hints, problem_of
from batchshop.instances.tables.vocabulary.kinds import PROBLEM_LAYOUTS


class Attempt(NamedTuple):
    problem: Problem | None
    book: Book | None
    """None if the titles alone stop reading."""
    sheets: Sequence[Sheet]
    errors: Sequence[str]
    notices: Sequence[str]
    guesses: Mapping[Line, Guess]


def attempt(grids: Sequence[Grid], name: str, profile: Profile) -> Attempt:
    """These are the two halves of `problem_in`, so the problem is the one that `read` gives."""
    reports, book, problem, errors = Reports(), None, None, []
    with holding_notices() as notices:
        try:
            book = book_of(grids, profile, {}, None, reports)
            problem = problem_of(book, name, Hints(profile=profile)).problem
        except InputError as error:
            errors = str(error).split("\n")
    leads = tuple(f"{guess.place}: {guess.what}" for guess in reports.guesses.values())
    others = [notice for notice in notices if not notice.startswith(leads)]
    sheets = [*book.sheets, *filter(None, [book.confirmations])] if book else None
    return Attempt(
        problem, book, sheets or _so_far(grids, profile), errors, others, reports.guesses
    )


def _so_far(grids: Sequence[Grid], profile: Profile) -> list[Sheet]:
    with holding_notices():
        with suppress(InputError):
            sheets, booked, _ = headed_sheets(grids, profile, {}, Reports())
            return sheets + booked
        with suppress(InputError):
            # It is open which sheet is which, so each is shown as what it is called.
            return [own for grid in declared(grids, profile, {}) for own in _as_called(grid)]
    return []


def _as_called(grid: Grid) -> list[Sheet]:
    named = [layout for layout in PROBLEM_LAYOUTS if layout.is_named(grid.kind or grid.name)]
    return [sheet_of(grid, layout, Reports()) for layout in named[:1]]
