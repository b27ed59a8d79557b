"""A what-if in words, such as "down HF-1 from Tue 06:00 for 3 days; drop WO-7", as a problem."""

import re
from collections.abc import Callable, Iterable
from itertools import count

from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Problem
from batchshop.instances.files import blaming
from batchshop.questions import edits
from batchshop.questions.moments import length_in, moment_in
from batchshop.questions.new_orders import with_order
from batchshop.questions.present import Present

Words = dict[str, str | None]
_NUMBER = r"(?P<amount>\d{1,12}(?:\.\d+)?)"
_SPAN = r"(?: from (?P<since>.+?))?(?: (?:to|until) (?P<until>.+)| for (?P<length>.+))"
FORMS = (
    "down MACHINE from DATE to DATE",
    "add machine like MACHINE",
    "add shift MACHINE from DATE for 8 h",
    "add 1 RESOURCE",
    "add order 200 of PART due DATE",
    "drop ORDER",
    "due ORDER on DATE",
    "release ORDER on DATE",
)


def problem_if(present: Present, changes: str | Iterable[str]) -> Problem:
    texts = changes.split(";") if isinstance(changes, str) else list(changes)
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"the what-if is {brief(changes)}. Give words, or a Problem.")
    texts = [" ".join(text.split()) for text in texts if text.strip()]
    editor = _Editor(present)
    # An order is read from the export, which knows nothing of the other changes.
    for text in sorted(texts or [""], key=lambda text: not text.lower().startswith("add order")):
        with blaming(brief(text)):
            editor.apply(text)
    return editor.problem


class _Editor:
    def __init__(self, present: Present) -> None:
        self._now, self._reading = present.now, present.reading

    @property
    def problem(self) -> Problem:
        return self._reading.problem

    def apply(self, text: str) -> None:
        forms: dict[str, Callable[[Words], Problem]] = {
            rf"down (?P<name>.+?){_SPAN}": self._down,
            r"add machine (?:like )?(?P<name>.+?)(?: from (?P<since>.+))?": self._twin,
            rf"add shift (?:on |at |to |for )?(?P<name>.+?){_SPAN}": self._shift,
            rf"add order (?:{_NUMBER} of|like) (?P<name>.+?)(?: from (?P<since>.+?))?"
            r"(?: due (?P<due>.+?))?(?: as (?P<own>.+))?": self._order,
            rf"add {_NUMBER} (?P<name>.+)": self._more,
            r"drop (?:order )?(?P<name>.+)": self._drop,
            r"(?P<field>due|release) (?:order )?(?P<name>.+) (?:on|at) (?P<date>.+)": self._redate,
        }
        for form, edit in forms.items():
            if match := re.fullmatch(form, text, re.IGNORECASE):
                problem = edit(match.groupdict())
                self._reading = self._reading._replace(problem=problem)
                return
        verb = text.lower().partition(" ")[0]
        known = [form for form in FORMS if verb and form.startswith(verb)] or FORMS
        raise InputError(f"this is no change. Write it as in {' or '.join(map(repr, known))}.")

    def _moment(self, words: Words, key: str) -> Number:
        text = words[key]
        return self._now if text is None else moment_in(text, self.problem, self._now, "the date")

    def _span(self, words: Words) -> edits.Span:
        since = self._moment(words, "since")
        if length := words["length"]:
            until = tidy(since + length_in(length, self.problem))
        else:
            until = moment_in(words["until"], self.problem, since, "the end")
        if until <= max(since, self._now):
            raise InputError("it ends before it begins, or before the freeze. Give a later end.")
        return since, until

    def _down(self, words: Words) -> Problem:
        machines = edits.machines_named(self.problem, str(words["name"]))
        return edits.with_downtime(self.problem, machines, self._span(words))

    def _shift(self, words: Words) -> Problem:
        machines = edits.machines_named(self.problem, str(words["name"]))
        since, until = self._span(words)
        return edits.with_shift(self.problem, machines, (max(since, self._now), until))

    def _twin(self, words: Words) -> Problem:
        machines = {machine.name: machine for machine in self.problem.machines}
        machine = edits.named(str(words["name"]), machines, "machine")
        return edits.with_twin(self.problem, machine, self._moment(words, "since"))

    def _more(self, words: Words) -> Problem:
        resources = {resource.name: resource for resource in self.problem.resources}
        resource = edits.named(str(words["name"]), resources, "tool or resource")
        return edits.with_more(self.problem, resource, tidy(float(str(words["amount"]))))

    def _order(self, words: Words) -> Problem:
        taken = {name for job in self.problem.jobs for name in (job.name, job.order)}
        name = words["own"] or next(n for k in count(1) if (n := f"NEW-{k}") not in taken)
        quantity = float(words["amount"]) if words["amount"] else None
        part, release = str(words["name"]), self._moment(words, "since")
        due = self._moment(words, "due") if words["due"] else None
        self._reading, lots = with_order(self._reading, name, part, quantity, release)
        return edits.with_dates(self.problem, lots, due=due)

    def _drop(self, words: Words) -> Problem:
        return edits.without_lots(self.problem, edits.lots_named(self.problem, str(words["name"])))

    def _redate(self, words: Words) -> Problem:
        lots = edits.lots_named(self.problem, str(words["name"]))
        date = {str(words["field"]).lower(): self._moment(words, "date")}
        return edits.with_dates(self.problem, lots, **date)
