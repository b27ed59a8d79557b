"""Makes individuals, and converts them to and from schedules."""

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.core.schedule import Schedule
from batchshop.heuristics.driver.listings import Listing, listing_of
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.relinking import Individual
from batchshop.heuristics.engines.sweeps.state import Units

_TIME_NOISE = 0.5  # by which a slower option may still be drawn
_DRIFT = 0.3  # of a random individual's jobs, as a share of the longest route


class Coding:
    """Individuals number only the options that the resources allow."""

    def __init__(self, flat: FlatProblem, units: Units) -> None:
        self.flat, options = flat, flat.options
        self.operation, self.machine = (
            options.operation[units.usable],
            options.machine[units.usable],
        )
        self.time = options.time[units.usable]
        self.first_option = np.searchsorted(self.operation, np.arange(flat.operation_count))

    def at_random(self, rng: np.random.Generator) -> Individual:
        """Steps get quick machines, and jobs with much work left come early."""
        flat, noise = self.flat, 1 + _TIME_NOISE * rng.random(len(self.time))
        options = np.lexsort((self.time * noise, self.operation))[self.first_option]
        drift = rng.uniform(0, _DRIFT * flat.tail.max(), len(flat.jobs.first))
        return Individual(flat.head - flat.tail + drift[flat.operations.job], options)

    def of_schedule(self, schedule: Schedule) -> Individual:
        machines, starts, *_ = Placement.of(self.flat, schedule)
        return Individual(starts, self._options_on(machines))

    def schedule_of(self, individual: Individual) -> Schedule:
        options, starts = individual.options, individual.times
        ends = starts + self.time[options]
        return Placement.unbatched(self.machine[options], starts, ends).schedule(self.flat)

    def of_listing(self, listing: Listing) -> Individual:
        ranks = np.argsort(listing["operation"])
        return Individual(ranks.astype(float), self._options_on(listing["machine"][ranks]))

    def listing_of(self, individual: Individual) -> Listing:
        order = np.argsort(individual.times, kind="stable").tolist()
        machines = self.machine[individual.options].tolist()
        return listing_of([(machines[operation], (operation,)) for operation in order])

    def _options_on(self, machines: Ints) -> Ints:
        """An operation that cannot use its machine gets another."""
        is_other = self.machine != machines[self.operation]
        options: Ints = np.lexsort((is_other, self.operation))[self.first_option]
        return options
