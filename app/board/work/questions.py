"""The planner's questions, asked as the commands ask them, with the plans behind each answer."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from batchshop.board.sources import Origin, present_of
from batchshop.core.budget import Budget
from batchshop.core.errors import printable
from batchshop.core.numbers import show
from batchshop.core.processes.child import Post
from batchshop.files.outputs import Result
from batchshop.questions.comparing import compared
from batchshop.questions.comparison_text import comparison_passages
from batchshop.questions.explaining import explained
from batchshop.questions.explanation_text import explanation_passages
from batchshop.questions.moments import typed
from batchshop.questions.passages import Hint, Passage, Rows
from batchshop.questions.present import Amendment, Present
from batchshop.questions.quote_text import quote_passages
from batchshop.questions.quoting import Promise, quote_for
from batchshop.questions.replans import Effort
from batchshop.questions.scenarios import amendments_in

_SEEDS = 3


class Asked(NamedTuple):
    origin: Origin
    plan: Result
    now: str | None
    seconds: float


class Option(NamedTuple):
    """A checked plan that can be adopted, and the changes that it stands on."""

    title: str
    result: Result
    added: Sequence[Amendment]


class Answer(NamedTuple):
    passages: list[list[str | dict[str, object]]]
    options: Mapping[int, Option]


def why(post: Post, asked: Asked, orders: Sequence[str]) -> Answer:
    present = present_of(*asked[:3])
    explanation = explained(present, orders, Effort(asked.seconds))
    options = [
        _option(present, r.words, r.result, ";".join(r.changes)) for r in explanation.remedies
    ]
    return _answer(explanation_passages(explanation), options)


def what_if(post: Post, asked: Asked, scenarios: Sequence[str]) -> Answer:
    present = present_of(*asked[:3])
    comparison = compared(present, scenarios, None, Effort(asked.seconds, seeds=_SEEDS))
    options = [
        _option(present, own.name if number else "Planned again", own.result, words)
        for number, (own, words) in enumerate(
            zip(comparison.scenarios, ["", *scenarios], strict=True)
        )
    ]
    return _answer(comparison_passages(comparison), options)


def quote(
    post: Post, asked: Asked, part: str, quantity: float | None, release: str | None, name: str
) -> Answer:
    present = present_of(*asked[:3])
    budget = Budget.from_settings(asked.seconds, None, 0, None)
    found = quote_for(present, part, quantity, release, name, budget)

    def booked(promise: Promise) -> Option | None:
        what = f"like {part}" if quantity is None else f"{show(quantity, 15)} of {part}"
        since, due = (typed(own, present.problem) for own in (found.lots[0].release, promise.due))
        title = f"Promised {name} for {present.words.moment(promise.due)}"
        words = f"add order {what} from {since} due {due} as {name}"
        return Option(title, promise.result, [Amendment(words, since)])

    promises = found.moving_nothing, found.earliest
    return _answer(quote_passages(found), [booked(own) if own else None for own in promises])


def _option(present: Present, title: str, result: Result | None, words: str) -> Option | None:
    added = amendments_in(words, typed(present.now, present.problem)) if words else []
    return Option(title, result, added) if result and result.best else None


def _answer(passages: Iterable[Passage], options: Sequence[Option | None]) -> Answer:
    def plain(part: str | Rows) -> str | dict[str, object]:
        if isinstance(part, str):
            return printable(part)
        return {
            "rows": [list(map(printable, row)) for row in part.rows],
            "textColumns": list(part.text_columns),
            "hasHeader": part.has_header,
            "plans": [own if own is not None and options[own] else None for own in part.plans],
        }

    shown = ([plain(part) for part in own if not isinstance(part, Hint)] for own in passages)
    return Answer(list(filter(None, shown)), {k: own for k, own in enumerate(options) if own})
