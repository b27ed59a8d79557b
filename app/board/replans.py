"""Turns a request for a replan into the second process's order, and the version that it makes."""

from pathlib import Path
from typing import NamedTuple

from batchshop.board.board import Board
from batchshop.board.intake.admission import File
from batchshop.board.requests import Replanning
from batchshop.board.sources import Origin
from batchshop.board.versions import PROFILE, RESULT, Version
from batchshop.board.work.planning import Replan
from batchshop.core.errors import InputError
from batchshop.questions.moments import typed


class Prepared(NamedTuple):
    order: Replan
    version: Version
    """As far as it is known before the search."""
    files: dict[str, bytes]
    """A version keeps the profile that it was read with, since the plant's may be corrected."""


def prepared(
    board: Board, request: Replanning, confirmations: File | None, scratch: Path
) -> Prepared:
    """The order reads its copies of the files in `scratch`."""
    shown, exports = None if request.afresh else board.shown, board.exports
    version = _next_version(board, request) if shown else _first_version(board, request)
    is_old = shown and not request.export
    profile = shown.origin.profile if shown and is_old else exports.profile_for(version.export)
    files = {PROFILE: profile.read_bytes()} if profile else {}
    if confirmations:
        files[confirmations[0]] = confirmations[1]
        version = version.replace(title=f"Replanned with {confirmations[0]}")
    for name, content in files.items():
        (scratch / name).write_bytes(content)
    frozen = shown.result.frozen_until if shown else None
    order = Replan(
        Origin(exports.path_of(version.export), profile and scratch / PROFILE, version.amendments),
        is_new_export=not shown or (request.export and has_new_export(board)),
        start=board.versions.path_of(shown.number) / RESULT if shown else None,
        frozen_until=typed(frozen, shown.result.problem) if shown and frozen is not None else None,
        now=request.now,
        seconds=request.seconds,
        objective=version.objective,
        added=request.add,
        confirmations=scratch / confirmations[0] if confirmations else None,
        unbooked=request.unbooked,
    )
    return Prepared(order, version, files)


def has_new_export(board: Board) -> bool:
    """Whether the latest export, or the profile, is another than the plan was made from."""
    shown, exports = board.shown, board.exports
    if not shown or shown.version.export != exports.latest:
        return exports.latest is not None
    profiles = shown.origin.profile, exports.profile_for(shown.version.export)
    return len({path and path.read_bytes() for path in profiles}) > 1


def _first_version(board: Board, request: Replanning) -> Version:
    if (latest := board.exports.latest) is None:
        raise InputError("there is no export yet. Drop one in.")
    title = f"Planned {board.exports.path_of(latest).name}"
    return Version(title=title, export=latest, objective=request.objective or None)


def _next_version(board: Board, request: Replanning) -> Version:
    (shown := board.current()).require_valid()
    old, title = shown.version, "Replanned" if request.now else "Searched on"
    export, amendments = old.export, list(old.amendments)
    if request.export and (latest := board.exports.latest):
        export, title = latest, f"Replanned with {board.exports.path_of(latest).name}"
    if request.remove is not None:
        if request.remove >= len(amendments):
            raise InputError("the plan has no such change. Choose one of those listed.")
        title = f"Took back: {amendments.pop(request.remove).words}"
    return Version(
        title=f"Replanned for: {request.add}" if request.add else title,
        export=export,
        amendments=amendments,
        objective=old.objective if request.objective is None else request.objective or None,
    )
