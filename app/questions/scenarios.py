"""A what-if in words, such as "down HF-1 from Tue 06:00 for 3 days; drop WO-7", as a problem."""

import re
from collections.abc import Callable, Iterable
from itertools import count

from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Job, Problem
from batchshop.core.replanning.relotting import in_lots_of
from batchshop.instances.files import blaming
from batchshop.instances.tables.plans.reading import time_of
from batchshop.instances.tables.reading import Reading
from batchshop.questions import edits
from batchshop.questions.moments import length_in, moment_in, typed
from batchshop.questions.new_orders import with_order
from batchshop.questions.present import Amendment, Present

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
    texts = _tidied(texts)
    if present.unamended and any(map(_adds_an_order, texts)):
        now = typed(present.now, present.problem)
        every = [*present.amendments, *(Amendment(text, now) for text in texts)]
        return in_lots_of(present.plan, amended(present.unamended, every).problem)
    editor = _Editor(present.reading, present.now)
    for text in sorted(texts, key=_adds_an_order, reverse=True):
        editor.apply(text)
    return editor.problem


def amendments_in(words: str, now: str) -> list[Amendment]:
    return [Amendment(text, now) for text in _tidied(words.split(";"))]


def _tidied(texts: Iterable[str]) -> list[str]:
    return [" ".join(text.split()) for text in texts if text.strip()] or [""]


def amended(reading: Reading, amendments: Iterable[Amendment]) -> Reading:
    """Orders go first: each is read from the export, which knows nothing of other changes."""
    for words, now in sorted(amendments, key=lambda own: not _adds_an_order(own.words)):
        editor = _Editor(reading, time_of(now, reading.problem))
        editor.apply(words)
        reading = editor.reading
    return reading


def with_new_order(
    present: Present, name: str, part: str, quantity: Number | None, release: Number
) -> tuple[Problem, list[Job]]:
    """Also return its lots."""
    if not present.unamended:
        reading, lots = with_order(present.reading, name, part, quantity, release)
        return reading.problem, lots
    orders = [own for own in present.amendments if _adds_an_order(own.words)]
    reading = with_order(amended(present.unamended, orders), name, part, quantity, release)[0]
    problem = amended(reading, (own for own in present.amendments if own not in orders)).problem
    problem = in_lots_of(present.plan, problem)
    return problem, [job for job in problem.jobs if name in (job.name, job.order)]


def _adds_an_order(words: str) -> bool:
    return words.lower().startswith("add order")


class _Editor:
    def __init__(self, reading: Reading, now: Number) -> None:
        self._now, self.reading = now, reading

    @property
    def problem(self) -> Problem:
        return self.reading.problem

    def apply(self, text: str) -> None:
        with blaming(brief(text)):
            self._apply(text)

    def _apply(self, text: str) -> None:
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
                self.reading = self.reading._replace(problem=problem)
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
        return max(since, 0), until  # A later export may begin after the change did.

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
        self.reading, lots = with_order(self.reading, name, part, quantity, release)
        return edits.with_dates(self.problem, lots, due=due)

    def _drop(self, words: Words) -> Problem:
        return edits.without_lots(self.problem, edits.lots_named(self.problem, str(words["name"])))

    def _redate(self, words: Words) -> Problem:
        lots = edits.lots_named(self.problem, str(words["name"]))
        date = {str(words["field"]).lower(): self._moment(words, "date")}
        return edits.with_dates(self.problem, lots, **date)
