"""A version's problem as its export and its amendments give it, with all that no file holds."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from batchshop.core.replanning.relotting import in_lots_of
from batchshop.files.outputs import Result
from batchshop.instances.formats import read_with_sheets
from batchshop.instances.notices import holding_notices
from batchshop.instances.tables.reading import Reading
from batchshop.questions.present import Amendment, Present
from batchshop.questions.scenarios import amended


class Origin(NamedTuple):
    export: Path
    profile: Path | None
    amendments: Sequence[Amendment]


def readings_of(origin: Origin, plan: Result) -> tuple[Reading, Reading]:
    """Return the export's own reading, and the amended one, which has the plan's problem."""
    with holding_notices():  # They were given when the plan was made.
        own = read_with_sheets(origin.export, profile=origin.profile, lots_of=plan)
        own = without_bookings(own)
        reading = amended(own, origin.amendments)
        paperwork = in_lots_of(plan, reading.problem).paperwork
    return own, reading._replace(problem=plan.problem.with_paperwork(paperwork))


def present_of(origin: Origin, plan: Result, now: str | None) -> Present:
    own, reading = readings_of(origin, plan)
    present = Present.of(reading, plan, now)
    if not origin.amendments:
        return present
    return replace(present, amendments=origin.amendments, unamended=own)


def without_bookings(reading: Reading) -> Reading:
    problem = reading.problem
    return reading._replace(problem=problem.with_paperwork(problem.paperwork._replace(bookings=())))
