"""The routes under /api/export."""

from collections.abc import Callable
from typing import Any

import msgspec
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from batchshop.board.bodies import attachment, decoded, json_response
from batchshop.board.intake.admission import MOST_FILES
from batchshop.board.intake.desk import Desk
from batchshop.board.intake.exports import Exports
from batchshop.instances.tables.profiles import Line, Scalar
from batchshop.instances.tables.writing.template import template_workbook


class _Seen(msgspec.Struct):
    digest: str


class _Correction(msgspec.Struct):
    line: Line
    value: Scalar | None


class _Corrections(_Seen):
    corrections: list[_Correction]


class _Text(_Seen):
    text: str


def routes(exports: Exports) -> list[Route]:
    desk = Desk(exports)

    async def show(_: Request) -> Response:
        return await _answer(desk.show)

    async def upload(request: Request) -> Response:
        # Somewhat more are let in, so that the usual message names the limit.
        async with request.form(max_files=10 * MOST_FILES) as form:
            parts = [part for part in form.getlist("files") if isinstance(part, UploadFile)]
            files = [(part.filename or "", await part.read()) for part in parts]
        return await _answer(desk.add, files)

    async def example(_: Request) -> Response:
        return await _answer(lambda: desk.add([("example.xlsx", template_workbook(True))]))

    async def correct(request: Request) -> Response:
        body = decoded(await request.body(), _Corrections)
        changes = [(own.line, own.value) for own in body.corrections]
        return await _answer(desk.correct, body.digest, changes)

    async def draft(request: Request) -> Response:
        return await _answer(desk.draft, (decoded(await request.body(), _Seen)).digest)

    async def rewrite(request: Request) -> Response:
        body = decoded(await request.body(), _Text)
        return await _answer(desk.rewrite, body.digest, body.text)

    def profile(_: Request) -> Response:
        if (content := exports.profile_file.content()) is None:
            raise HTTPException(404, "There is no profile yet. A correction or a draft makes one.")
        return attachment(exports.profile.name, content)

    def template(_: Request) -> Response:
        return attachment("template.xlsx", template_workbook(is_export=True))

    return [
        Route("/api/export", show),
        Route("/api/export", upload, methods=["POST"]),
        Route("/api/export/example", example, methods=["POST"]),
        Route("/api/export/corrections", correct, methods=["POST"]),
        Route("/api/export/draft", draft, methods=["POST"]),
        Route("/api/export/profile", profile),
        Route("/api/export/profile", rewrite, methods=["POST"]),
        Route("/api/export/template", template),
    ]


async def _answer(work: Callable[..., object], *arguments: Any) -> Response:
    view = await run_in_threadpool(work, *arguments)
    return json_response(msgspec.json.encode(view, enc_hook=str))
