"""The bodies of the board's requests. Each names the `revision` of the board that it is for."""

from typing import Annotated, Any, ClassVar, Literal

from msgspec import Meta

from batchshop.core.record import Record
from batchshop.core.replanning.matching import Step
from batchshop.editing.edits import Edit
from batchshop.questions import comparing, explaining, quoting

Seconds = Annotated[float, Meta(ge=0, le=86_400)]
Index = Annotated[int, Meta(ge=0, le=10**9)]
Words = Annotated[str, Meta(max_length=2000)]


class Change(Record, frozen=True):
    revision: int


class Lifting(Change, frozen=True):
    step: Step
    alone: bool = False


class Editing(Change, frozen=True):
    edit: Edit


class Restoring(Change, frozen=True):
    version: Index


class Mend(Change, frozen=True):
    loosely: bool = False
    """What was placed by hand keeps its machine and its members, but its time may give way."""


class Replanning(Change, frozen=True):
    seconds: Seconds = 10
    now: Words | None = None
    objective: Words | None = None
    """Empty for the export's own, and None to keep the last."""
    export: bool = False
    """Take the latest export and the profile, and not those of the version in view."""
    afresh: bool = False
    """Also without the version in view: its past, its locks and its amendments."""
    add: Words = ""
    remove: Index | None = None
    unbooked: Literal["open", "planned"] = "open"


class Adopting(Change, frozen=True):
    answer: int
    plan: int


class Question(Change, frozen=True, kw_only=True):
    kind: ClassVar[str]
    title: ClassVar[str]
    now: Words | None = None
    seconds: Seconds

    @property
    def arguments(self) -> tuple[Any, ...]:
        """Those of its function in `work/questions.py`: the fields of its own."""
        own = (name for name in self.__struct_fields__ if name not in Question.__struct_fields__)
        return tuple(getattr(self, name) for name in own)


class Why(Question, frozen=True, kw_only=True):
    kind: ClassVar[str] = "why"
    title: ClassVar[str] = "Asking why"
    seconds: Seconds = explaining.DEFAULT_SECONDS
    orders: tuple[Words, ...] = ()


class WhatIf(Question, frozen=True, kw_only=True):
    kind: ClassVar[str] = "what_if"
    title: ClassVar[str] = "Comparing"
    seconds: Seconds = comparing.DEFAULT_SECONDS
    scenarios: Annotated[list[Words], Meta(max_length=20)]


class Quoting(Question, frozen=True, kw_only=True):
    kind: ClassVar[str] = "quote"
    title: ClassVar[str] = "Finding dates"
    seconds: Seconds = quoting.DEFAULT_SECONDS
    part: Words
    quantity: float | None = None
    release: Words | None = None
    name: Words = "QUOTE"
