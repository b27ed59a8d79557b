"""Every version of a plant's plan, as ordinary files, and the way back and forth among them."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TypeVar

import msgspec

from batchshop.board.shelf import Shelf
from batchshop.core.errors import InputError
from batchshop.core.numbers import Number
from batchshop.core.record import Record
from batchshop.core.schedule import Pin
from batchshop.files.outputs import Result, render
from batchshop.files.saved_plans import read_result
from batchshop.instances.files import blaming, read_text, write_atomically
from batchshop.instances.formats import read
from batchshop.instances.json_decoding import convert, format_tag, parse_document
from batchshop.instances.json_files import problem_to_json
from batchshop.questions.present import Amendment

PROBLEM, RESULT, PROFILE, _VERSION = "problem.json", "result.json", "profile.toml", "version.json"
Stored = TypeVar("Stored", bound=Record)


class Version(Record, frozen=True, kw_only=True):
    """What the problem and the result beside it do not say."""

    title: str
    export: int
    amendments: Sequence[Amendment] = ()
    objective: str | None = None
    """The planner's choice, if it is not the export's."""
    bounds: Mapping[str, Number] = {}
    """Proven for this problem and this past, without any pin."""
    valid: int | None = None
    """If the plan breaks rules, the last version that broke none."""
    held: Sequence[tuple[str, int, Pin]] = ()
    """A step of each load that was placed by hand since then."""
    before: int | None = None
    """The version that undoing leads to."""
    saved_at: str = ""


class _Position(Record, frozen=True):
    """Written by undo and redo. A version after the `newest` outdates it."""

    current: int
    newest: int
    redo: Sequence[int] = ()


class Versions:
    def __init__(self, folder: Path) -> None:
        self._shelf, self._file = Shelf(folder / "versions", "the plan"), folder / "position.json"
        numbers = self._shelf.numbers
        self.current, self.redo = max(numbers, default=None), list[int]()
        with suppress(InputError):  # The newest version is never a wrong place to go on from.
            position = _read(self._file, "position", _Position)
            if position.newest == self.current and {position.current, *position.redo} <= {*numbers}:
                self.current, self.redo = position.current, list(position.redo)

    def path_of(self, number: int) -> Path:
        return self._shelf.path_of(number)

    def version(self, number: int) -> Version:
        return _read(self.path_of(number) / _VERSION, "version", Version)

    def result(self, number: int) -> Result:
        folder = self.path_of(number)
        return read_result(folder / RESULT, read(folder / PROBLEM))

    def newest(self, count: int) -> Iterator[tuple[int, Version]]:
        for number in reversed(self._shelf.numbers[-count:]):
            with suppress(InputError):
                yield number, self.version(number)

    def add(
        self, version: Version, result: Result, files: Mapping[str, bytes], like: int | None
    ) -> tuple[int, Version]:
        """The version `like` has the same problem and profile, which then take no more room."""
        saved_at = datetime.now().astimezone().isoformat(timespec="seconds")
        version = version.replace(before=self.current, saved_at=saved_at)
        contents = {**files, RESULT: render(result, Path(RESULT), None)}
        contents[_VERSION] = _encoded(version, "version")
        with self._shelf.drafting() as draft:
            for name in (PROBLEM, PROFILE):
                if like and (source := self.path_of(like) / name).exists():
                    _share(source, draft / name)
            if not (draft / PROBLEM).exists():
                contents[PROBLEM] = problem_to_json(result.problem)
            for name, content in contents.items():
                (draft / name).write_bytes(content)
            self.current, self.redo = (number := self._shelf.keep(draft)), []
        return number, version

    def go_to(self, number: int, redo: list[int]) -> None:
        position = _Position(number, self._shelf.numbers[-1], redo)
        write_atomically(self._file, _encoded(position, "position"))
        self.current, self.redo = number, redo


def _share(source: Path, destination: Path) -> None:
    try:
        os.link(source, destination)
    except OSError:  # FAT and many network drives have no links.
        destination.write_bytes(source.read_bytes())


def _encoded(record: Record, kind: str) -> bytes:
    fields = {"format": format_tag(kind), **msgspec.to_builtins(record)}
    return msgspec.json.format(msgspec.json.encode(fields)) + b"\n"


def _read(path: Path, kind: str, record: type[Stored]) -> Stored:
    with blaming(path):
        return convert(parse_document(read_text(path), kind), record)
