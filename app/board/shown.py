"""One version of the plan, with all that is worked out from it on demand."""

from collections.abc import Sequence
from functools import cached_property

from batchshop.board.intake.exports import Exports
from batchshop.board.pages import page_of
from batchshop.board.sources import Origin, readings_of
from batchshop.board.versions import PROFILE, Version, Versions
from batchshop.core.errors import InputError
from batchshop.editing.desk import Desk, Fault
from batchshop.files.outputs import Result
from batchshop.instances.tables.reading import Reading
from batchshop.waiting.holdups import Holdups


class Shown:
    def __init__(
        self, versions: Versions, exports: Exports, number: int, version: Version, result: Result
    ) -> None:
        self._versions, self._exports = versions, exports
        self.number, self.version, self.result = number, version, result

    @classmethod
    def read(cls, versions: Versions, exports: Exports, number: int) -> "Shown":
        return cls(versions, exports, number, versions.version(number), versions.result(number))

    @property
    def origin(self) -> Origin:
        profile = self._versions.path_of(self.number) / PROFILE
        export = self._exports.path_of(self.version.export)
        return Origin(export, profile if profile.exists() else None, self.version.amendments)

    @cached_property
    def reading(self) -> Reading:
        return readings_of(self.origin, self.result)[1]

    @cached_property
    def desk(self) -> Desk:
        valid = self.version.valid
        base = self.result if valid is None else self._versions.result(valid)
        # A problem file lacks the waits that count from work which has left the export.
        if base.solutions[0].history and not base.problem.paperwork.orders:
            base = base.replace(problem=self.reading.problem)
        return Desk(base, self.version.bounds)

    @cached_property
    def faults(self) -> Sequence[Fault]:
        if self.version.valid is None:
            return ()
        return self.desk.faults_in(self.desk.whole(self.result.solutions[0]))[0]

    @cached_property
    def page(self) -> bytes:
        return page_of(self.result)

    @cached_property
    def holdups(self) -> Holdups:
        self.require_valid()
        return Holdups(self.result.problem, self.result, self.result.solutions[0])

    def require_valid(self) -> None:
        if self.version.valid is not None:
            raise InputError("the plan breaks a rule. Mend the rest, or undo, and then try again.")
