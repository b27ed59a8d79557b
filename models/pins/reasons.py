"""Names the pins that cannot hold, each with the reason and the cure."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from batchshop.core.errors import listing
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.flattening import flatten
from batchshop.core.flat.pins import pin_named
from batchshop.core.flat.ties import WAIT_LIMIT
from batchshop.core.numbers import is_by
from batchshop.models.pins.circles import Lag, circle_among
from batchshop.models.pins.earliest import Breach, Earliest
from batchshop.models.pins.network import Node, near_pins, nodes_of


class Clash(NamedTuple):
    text: str
    may_give_way: bool = False  # it is with a limit that a replan can waive


def pin_clashes(flat: FlatProblem) -> list[Clash]:
    """What the jobs would break without any pin is left to the proofs that name its true cause."""
    operations = near_pins(flat)
    nodes = nodes_of(flat, operations)
    circle, earliest = circle_among(nodes), Earliest(flat, nodes)
    breaches = [] if circle else earliest.breaches()
    if not (circle or breaches):
        return []
    bare = flatten(flat.problem, flat.freeze)
    bare_nodes, words = nodes_of(bare, operations), _Reasons(flat, earliest)
    if circle_among(bare_nodes):
        return []
    if circle:
        return [words.circle(circle)] * any(lag.until[0].load for lag in circle)
    anyway = {breach[:2] for breach in Earliest(bare, bare_nodes).breaches()}
    own = (breach for breach in breaches if breach[:2] not in anyway)
    return list(dict.fromkeys(clash for breach in own for clash in words.breach(breach)))


class _Reasons:
    def __init__(self, flat: FlatProblem, earliest: Earliest) -> None:
        self._flat, self._earliest = flat, earliest
        self._at, self._lasting = flat.wording.moment, flat.wording.duration

    def circle(self, lags: list[Lag]) -> Clash:
        nodes = list(dict.fromkeys(lag.until[0] for lag in lags))
        limits = " and the limits on their waits" * any(lag.is_wait_limit for lag in lags)
        return Clash(
            f"{self._cannot_hold(nodes)}: by the jobs' routes{limits}, some load would have to "
            "wait for itself. Change the order, or take a pin out."
        )

    def breach(self, breach: Breach) -> Iterator[Clash]:
        rule, operation, node, time, cause, tie = breach
        flat, step, chain = self._flat, self._step(operation), self._chain(cause)
        if rule == "pin":
            yield Clash(f"{self._cannot_hold([node])}: {self._why_late(breach, chain)}")
            return
        pins = [*reversed(chain), node]
        if not any(own.load for own in pins):
            return
        if rule == "hours":
            machines = listing(repr(flat.problem.machines[m].name) for m in node.times)
            why = (
                f"{step} is ready at {self._at(time)} at best, and {self._no_room(node, machines)}"
            )
            yield Clash(f"{self._cannot_hold(pins)}: {why}, or move a pin or take it out.")
            return
        if tie:
            why = (
                f"{step} can start at {self._at(time)} at best, and must within "
                f"{self._lasting(tie.most)} of the end of {self._step(tie.earlier)} at "
                f"{self._at(self._earliest.times[node].end)} "
                f"({'wait_limits' if tie.kind == WAIT_LIMIT else 'max_wait'!r})"
            )
            may_give_way = node.is_frozen
        else:
            why = (
                f"{step} ends at {self._at(time)} at best, and must by "
                f"{self._at(flat.operations.end_by[operation])} ('finish_by')"
            )
            own = flat.operations.job == flat.operations.job[operation]
            may_give_way = bool(flat.freeze and (flat.operations.planned_machine[own] != -1).any())
        text = f"{self._cannot_hold(pins)}: {why}. Move a pin or take it out, or loosen that limit."
        yield Clash(text, may_give_way)

    def _why_late(self, breach: Breach, chain: list[Node]) -> str:
        node, time, tie = breach.node, breach.time, breach.tie
        if tie:
            why = (
                f"{self._step(tie.earlier)} ends at "
                f"{self._at(self._earliest.times[tie.source].end)} at best"
            )
            why += f", and a 'min_wait' of {self._lasting(tie.least)} follows" * bool(tie.least)
        else:
            why, chain = self._why_not_ready(node), chain[1:]
        if others := self._pins(own for own in chain if own is not node):
            why += f", given {listing(others)}"
        later = f" to {self._at(time)} or later" if time < math.inf else ""
        return f"{why}. Move it{later}, or take a pin out."

    def _why_not_ready(self, node: Node) -> str:
        """Say what keeps a pin's machine from it."""
        assert node.load
        flat, (pin, machine, members, _) = self._flat, node.load
        timetable, entry = flat.timetables[machine], self._earliest.entry(node)
        setup = timetable.changeover(entry.family, int(flat.operations.family[members[0]]))
        before = "the frozen past" if timetable.kept else "the machine's first state"
        before = self._pins([node.previous])[0] if node.previous else before
        free = f"the machine is free only from {self._at(entry.free)}"
        no_help = ", and no load in between would help"
        if not is_by(entry.free, pin.start):
            return f"it follows {before}, so {free}"
        if setup.is_forbidden:
            return f"its changeover after {before} is 'forbidden'{no_help}"
        if entry.needs_stop:
            stop = self._lasting(flat.machines.stop_duration[machine])
            and_setup = f" and a changeover of {self._lasting(setup.time)}" * bool(setup.time)
            return f"after {before} it needs a 'maintenance' stop of {stop}{and_setup}, and {free}"
        if not setup.time:
            return "it does not fit into the machine's hours"
        its = f"its changeover of {self._lasting(setup.time)} after {before}"
        if timetable.pauses:
            return f"{its} needs more working time than there is from {self._at(entry.free)} on"
        begins = pin.start - setup.time
        where = "outside the machine's shift" if is_by(entry.free, begins) else f"but {free}"
        return f"{its} would have to begin at {self._at(begins)}, {where}{no_help}"

    def _no_room(self, node: Node, machines: str) -> str:
        if node.load:
            family = int(self._flat.operations.family[node.members[0]])
            timetable, entry = self._flat.timetables[node.load.machine], self._earliest.entry(node)
            if timetable.changeover(entry.family, family).is_forbidden:
                return f"the changeover to it on {machines} is 'forbidden'. Put a load in between"
        return f"then no window of {machines} has room for it. Add working hours"

    def _chain(self, node: Node | None) -> list[Node]:
        """Return a node, what holds that up, and so on."""
        chain: dict[Node, None] = {}
        while node and node not in chain:
            chain[node], node = None, self._earliest.times[node].cause
        return list(chain)

    def _pins(self, nodes: Iterable[Node]) -> list[str]:
        loads = (node.load for node in dict.fromkeys(nodes) if node.load)
        return [pin_named(load.pin, self._flat.wording) for load in loads]

    def _cannot_hold(self, nodes: Iterable[Node]) -> str:
        pins = self._pins(nodes)
        return f"{listing(pins)} cannot {'all ' * (len(pins) > 1)}hold"

    def _step(self, operation: int) -> str:
        job = self._flat.problem.jobs[self._flat.operations.job[operation]]
        return f"job {job.name!r} step {job.label_of(self._flat.operations.step[operation] + 1)}"
