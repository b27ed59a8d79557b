"""Which of a machine's changeovers holds between two families."""

from batchshop.core.problem.shop import ANY_FAMILY, Machine, Setup

Family = str | None


class SetupTable:
    def __init__(self, machine: Machine) -> None:
        self._pairs = {(s.from_family, s.to_family): s for s in machine.setups}
        self._catch_alls = {(s.from_family, s.to_family): s for s in machine.catch_all_setups}

    def between(self, before: Family, after: Family) -> Setup | None:
        """A named pair wins, then the worse of the rows that name one side, then `*` to `*`."""
        if (before, after) in self._pairs or before == after or not self._catch_alls:
            return self._pairs.get((before, after))
        keys = {(before, ANY_FAMILY), (ANY_FAMILY, after)} - {(ANY_FAMILY, ANY_FAMILY)}
        return max(
            (self._catch_alls[key] for key in keys if key in self._catch_alls),
            key=lambda setup: (setup.forbidden, setup.time, setup.cost),
            default=self._catch_alls.get((ANY_FAMILY, ANY_FAMILY)),
        )
