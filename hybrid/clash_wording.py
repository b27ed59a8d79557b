"""Puts a clash of jobs and rules into words, with its cures."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from batchshop.core.errors import listing
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.problem.fields import Field
from batchshop.core.problem.shop import Setup
from batchshop.core.schedule import Batch, Pin
from batchshop.hybrid.subproblems import Limit

_MOST_NAMED, _MOST_DETAILS = 12, 4
_PINS: dict[Pin, str] = {True: "the pin of", "order": "the order pin of"}


def is_amount(field: Field) -> bool:
    return field.shape == "one" and field.unit in ("moment", "duration", "size")


def as_given(flat: FlatProblem, rule: Limit | Batch) -> Limit | Batch:
    """A part's limits may be eased for the jobs that it leaves out. The user knows the shop's."""
    if isinstance(rule, Batch) or not (is_amount(rule.field) or rule.field.name == "wait_limits"):
        return rule
    owners = flat.problem.jobs if rule.job else flat.problem.machines
    owner: Any = next(own for own in owners if own.name == (rule.job or rule.machine))
    owner = owner.operations[rule.step - 1] if rule.step else owner
    return rule._replace(value=getattr(owner, rule.field.name))


def worded(flat: FlatProblem, rules: Sequence[Limit | Batch]) -> list[str]:
    """Name each rule and value once, with all the places where it holds."""
    words, jobs = flat.wording, {job.name: job for job in flat.problem.jobs}
    places: dict[str, list[str]] = defaultdict(list)
    for rule in rules:
        if isinstance(rule, Batch):
            names = " and ".join(repr(name) for name, _ in rule.operations)
            places[_PINS[rule.pinned]].append(
                f"{names} ({rule.machine!r}, {words.moment(rule.start)})"
            )
            continue
        what = repr(rule.field.key)
        if is_amount(rule.field):
            what += " " + getattr(words, rule.field.unit)(rule.value)
        elif details := _details(flat, rule):
            what += f" ({listing(dict.fromkeys(details), _MOST_DETAILS)})"
        if rule.job:
            step = f" step {jobs[rule.job].label_of(rule.step)}" if rule.step else ""
            places[f"{what} for"].append(f"{rule.job!r}{step}")
        else:
            name = rule.machine or rule.resource
            places[f"{what} on"].append(repr(name) if name else "the shop")
    texts = [f"{what} {listing(own, _MOST_NAMED)}" for what, own in places.items()]
    # Pins are the easiest to change, and must not get lost at the end of a long list.
    is_long = len(texts) > _MOST_DETAILS
    return sorted(texts, key=lambda text: is_long and not text.startswith(tuple(_PINS.values())))


def _details(flat: FlatProblem, rule: Limit) -> list[str]:
    if rule.field.is_map or rule.field.name == "after":
        return list(map(repr, rule.value))
    if rule.field.name == "holds":
        return [repr(hold.resource) for hold in rule.value]
    if rule.field.name == "wait_limits":
        label = next(job for job in flat.problem.jobs if job.name == rule.job).label_of
        return [
            f"{flat.wording.duration(own.max_wait)} from step {label(own.from_step)} to "
            f"{label(own.to_step)}"
            for own in rule.value
        ]
    if rule.field.record is Setup:
        pairs = ((own.from_family, own.to_family) for own in rule.value if own.forbidden)
        named = (["none" if side is None else repr(side) for side in pair] for pair in pairs)
        return [f"{before} to {after} is 'forbidden'" for before, after in named]
    return []


def sentence(
    flat: FlatProblem,
    jobs: Sequence[str],
    rules: Sequence[str],
    cures: Sequence[str],
    has_pins: bool,
) -> str:
    """Each cure begins with "with" or "without"."""
    names, is_one = listing(map(repr, jobs), _MOST_NAMED), len(jobs) == 1
    who = f"job {names}: it cannot" if is_one else f"jobs {names}: they cannot all"
    when = f" from {flat.wording.moment(flat.freeze.until)} on" if flat.freeze else ""
    rules = [*rules[:_MOST_NAMED], "and more"] if len(rules) > _MOST_NAMED else rules
    under = f" under {'; '.join(rules)}" if rules else ""
    cure = f"{'It fits' if is_one else 'They fit'} {', or '.join(cures)}. Else loosen"
    others = "move a pin, or take a pin or a job out" if has_pins else "or take a job out"
    return f"{who} be placed{when}{under}. {cure if cures else 'Loosen'} a rule, {others}."
