"""Sorts a job's lines into its steps, and finds each step's label."""

from collections import Counter, defaultdict
from typing import NamedTuple

from batchshop.instances.tables.columns.rows import StepNumber
from batchshop.instances.tables.records.facts import Records
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.records.sizes import MEASURE
from batchshop.instances.tables.vocabulary.columns import PLACES
from batchshop.instances.tables.vocabulary.titles import TITLES_OF_PARALLEL_STEPS

_IN_TURN = (
    "operations that share a number are planned one after the other, in the sheet's order. For "
    "them to run at once, make each an order that goes into this one."
)


class Step(NamedTuple):
    label: str | None
    """None if that is its position."""
    lines: Records

    @property
    def quantity(self) -> float | None:
        amounts = (line.number(column) for line in self.lines for column in ("quantity", MEASURE))
        return max((amount for amount in amounts if amount is not None), default=None)


def steps_of(lines: Records, owner: str) -> list[Step]:
    sheet = lines[0].sheet
    if "step" in sheet.columns:
        steps = _numbered(
            [(number, own) for own in lines if own.has("step") and (number := own.step)]
        )
    else:
        steps = _named(lines)
        if "operation" not in sheet.columns and not sheet.layout.is_named("Routings") and steps[1:]:
            steps[1].lines[0].blame(
                "job",
                f"{owner} has several rows, which may be steps or a choice of machines. "
                "Add a column 'step', with the same number for a choice.",
            )
    seen: Counter[str] = Counter()
    labelled: list[Step] = []
    has_work = "quantity" in sheet.columns and any(step.quantity for step in steps)
    for position, step in enumerate(steps, 1):
        seen[label := step.label or ""] += 1
        if has_work and step.quantity == 0:
            step.lines[0].remark("quantity", "the quantity is 0, so the step counts as done.")
            for line in step.lines:
                line.dismiss()
            continue
        label = label or str(position)
        is_position = label.isdecimal() and label.lstrip("0") == str(len(labelled) + 1)
        label += f" ({seen[label]})" * (seen[label] > 1)
        labelled.append(Step(None if is_position else label, step.lines))
    return labelled


def _numbered(lines: list[tuple[StepNumber, Record]]) -> list[Step]:
    may_tie = lines and lines[0][1].sheet.header.stem_of("step") in TITLES_OF_PARALLEL_STEPS
    groups: dict[object, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    labels: dict[object, str] = {}
    for number, line in sorted(lines, key=lambda pair: pair[0].key):
        labels.setdefault(number.key, number.label)
        groups[number.key][(line.text("operation") or "") if may_tie else ""].append(line)
    steps = []
    for key, ties in groups.items():
        for own in list(ties.values())[1:]:
            own[0].remark("step", _IN_TURN)
        for name, own in ties.items():
            steps.append(
                Step(f"{labels[key]} {name}".strip() if len(ties) > 1 else labels[key], own)
            )
            if own[1:] and len({line.text("operation") for line in own} - {None}) > 1:
                remark = "rows with one number are a choice of machines, though their names differ."
                own[-1].remark("step", remark)
    return steps


def _named(lines: Records) -> list[Step]:
    """Lines are steps in their order. Neighbours of one name on other machines are a choice."""
    steps: list[tuple[str, list[Record]]] = []
    places: set[object] = set()
    for line in lines:
        name, (last, own) = line.text("operation") or "", steps[-1] if steps else ("", [])
        place = tuple(map(line.values.get, PLACES))
        is_same_row = own and own[-1].row is line.row  # with several rows of its recipe
        if is_same_row or (name and name == last and place not in places):
            own.append(line)
        else:
            steps.append((name, [line]))
            places.clear()
        places.add(place)
    return [Step(*step) for step in steps]
