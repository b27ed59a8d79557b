"""The board's JSON routes, which docs/board-routes.md lists. None holds any logic of its own."""

import asyncio
import time
from collections.abc import Callable
from typing import Any

import msgspec
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from batchshop.board import requests
from batchshop.board.board import Board
from batchshop.board.bodies import Body, attachment, decoded, json_response
from batchshop.board.downloads import download_of
from batchshop.board.intake.admission import require_within_limits
from batchshop.board.intake.file_names import cleaned
from batchshop.board.office import Office
from batchshop.board.pages import page_of, waits_of
from batchshop.board.state import state_of
from batchshop.core.errors import InputError, printable
from batchshop.editing.places import places_for
from batchshop.instances.formats import TABLE_SUFFIXES

_LONGEST_WAIT_SECONDS, _LOOK_SECONDS = 15.0, 0.02
_MOST_VERSIONS_LISTED = 200


class Routes:
    def __init__(self, board: Board, office: Office, is_closing: Callable[[], bool]) -> None:
        self._board, self._office, self._is_closing = board, office, is_closing

    def all(self) -> list[Route]:
        board, office, change = self._board, self._office, self._change
        return [
            Route("/api/board", self._state),
            Route("/api/plan", self._plan),
            Route("/api/plan/so-far", self._plan_so_far),
            Route("/api/plan/waits", self._waits),
            Route("/api/versions", self._versions),
            Route("/api/answer", self._answer),
            Route("/api/answers/{answer:int}/plans/{plan:int}", self._option),
            Route("/api/downloads/{name}", self._download),
            Route("/api/places", self._places, methods=["POST"]),
            Route("/api/confirmations", self._confirm, methods=["POST"]),
            change("edit", requests.Editing, lambda own: board.edit(own.revision, own.edit)),
            change("undo", requests.Change, lambda own: board.undo(own.revision)),
            change("redo", requests.Change, lambda own: board.redo(own.revision)),
            change("restore", requests.Restoring, lambda r: board.restore(r.revision, r.version)),
            change("mend", requests.Mend, office.mend),
            change("replan", requests.Replanning, office.replan),
            change("why", requests.Why, office.ask),
            change("what-if", requests.WhatIf, office.ask),
            change("quote", requests.Quoting, office.ask),
            change(
                "adopt", requests.Adopting, lambda r: office.adopt(r.revision, r.answer, r.plan)
            ),
            change("stop", dict, lambda _: office.stop()),
        ]

    def _change(self, name: str, kind: type[Body], act: Callable[[Body], None]) -> Route:
        async def respond(request: Request) -> Response:
            await run_in_threadpool(act, decoded(await request.body(), kind))
            return await self._present_state()

        return Route(f"/api/{name}", respond, methods=["POST"])

    async def _present_state(self) -> Response:
        return json_response(await run_in_threadpool(state_of, self._board, self._office))

    async def _state(self, request: Request) -> Response:
        """With `after`, it waits a while for news."""
        seen, end = request.query_params.get("after"), time.monotonic() + _LONGEST_WAIT_SECONDS
        while seen == str(self._board.news) and time.monotonic() < end and not self._is_closing():
            await asyncio.sleep(_LOOK_SECONDS)
        return await self._present_state()

    def _plan(self, request: Request) -> Response:
        shown = self._board.current()
        return json_response(b'{"version":%d,"page":%s}' % (shown.number, shown.page))

    def _plan_so_far(self, request: Request) -> Response:
        search = self._board.search
        return json_response({"page": msgspec.Raw(search.page) if search and search.page else None})

    def _waits(self, request: Request) -> Response:
        with self._board.lock:  # Finding reasons lifts the loads.
            holdups = self._board.current().holdups
            return json_response(waits_of(holdups, request.query_params.get("order", "")))

    def _versions(self, request: Request) -> Response:
        rows = [
            {"number": number, "title": printable(own.title), "savedAt": own.saved_at}
            | {"isValid": own.valid is None}
            for number, own in self._board.versions.newest(_MOST_VERSIONS_LISTED)
        ]
        return json_response({"folder": printable(str(self._board.folder)), "versions": rows})

    def _answer(self, request: Request) -> Response:
        if not (answered := self._office.answered):
            raise InputError("nothing has been asked yet. Ask why, what if, or for a date.")
        titles = {index: printable(own.title) for index, own in answered.answer.options.items()}
        fields: dict[str, Any] = {"passages": answered.answer.passages, "plans": titles}
        return json_response({"number": answered.number, "kind": answered.kind, **fields})

    def _option(self, request: Request) -> Response:
        option = self._office.option(request.path_params["answer"], request.path_params["plan"])
        return json_response({"page": msgspec.Raw(page_of(option.result))})

    def _download(self, request: Request) -> Response:
        return attachment(*download_of(self._board.current(), request.path_params["name"]))

    async def _places(self, request: Request) -> Response:
        lifting = decoded(await request.body(), requests.Lifting)

        def find() -> dict[str, object]:
            with self._board.changing(lifting.revision):
                shown = self._board.current()
            places = places_for(shown.desk, shown.result.solutions[0], lifting.step, lifting.alone)
            return {"machines": [own._asdict() for own in places.machines], "partners": places[1]}

        return json_response(await run_in_threadpool(find))

    async def _confirm(self, request: Request) -> Response:
        async with request.form(max_files=1, max_fields=1) as form:
            file, settings = form.get("file"), form.get("request")
            if not (isinstance(file, UploadFile) and isinstance(settings, str)):
                raise InputError("give the confirmations as `file`, and the settings as `request`.")
            name, content = cleaned(file.filename or ""), await file.read()
        if not name.lower().endswith(tuple(TABLE_SUFFIXES)):
            raise InputError(f"{name}: confirmations are a table. Give a .csv file or a workbook.")
        require_within_limits([(name, content)])
        replanning = decoded(settings.encode(), requests.Replanning)
        await run_in_threadpool(self._office.replan, replanning, (name, content))
        return await self._present_state()
