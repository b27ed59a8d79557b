"""The drafter's profile as the board writes it."""

from collections.abc import Sequence
from contextlib import suppress

from batchshop.board.intake.profile_lines import unsure_lines
from batchshop.core.errors import InputError
from batchshop.files.drafts import draft_of
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.profiles import (
    Line,
    Profile,
    Scalar,
    WayBack,
    parse_profile,
    profile_to_text,
    with_line,
)

_HEADING = "# The meanings were proposed from an export's titles and cells.\n"


def proposal(grids: Sequence[Grid], earlier_text: str = "") -> str:
    """Sheets and columns are drafted anew. Whatever else the earlier profile is sure of stays."""
    earlier, (profile, remarks) = Profile(), draft_of(grids, {}, None)
    with suppress(InputError):
        earlier = parse_profile(earlier_text)
    lines: dict[Line, Scalar] = {("settings", key): own for key, own in earlier.settings.items()}
    for part, tables in (("defaults", earlier.defaults), ("words", earlier.words)):
        lines |= {(part, name, k): own for name in tables for k, own in tables[name].items()}
    unsure = unsure_lines(earlier_text)
    for line in (line for line in lines if line not in unsure):
        profile = with_line(profile, line, lines[line])
        remarks.pop(line, None)
    if earlier.way_back != WayBack():
        profile = profile.replace(way_back=earlier.way_back)
    return _HEADING + profile_to_text(profile, remarks)


def is_proposal(text: str) -> bool:
    return text.startswith(_HEADING)
