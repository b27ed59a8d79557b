"""The routes under /api/export."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

import msgspec
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from batchshop.board.intake.admission import MOST_FILES
from batchshop.board.intake.desk import Desk, Outdated
from batchshop.board.intake.exports import Exports
from batchshop.core.errors import InputError
from batchshop.instances.tables.profiles import Line, Scalar
from batchshop.instances.tables.writing.template import template_workbook

Body = TypeVar("Body")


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
        body = await _body(request, _Corrections)
        changes = [(own.line, own.value) for own in body.corrections]
        return await _answer(desk.correct, body.digest, changes)

    async def draft(request: Request) -> Response:
        return await _answer(desk.draft, (await _body(request, _Seen)).digest)

    async def rewrite(request: Request) -> Response:
        body = await _body(request, _Text)
        return await _answer(desk.rewrite, body.digest, body.text)

    def profile(_: Request) -> Response:
        if (content := exports.profile_file.content()) is None:
            raise HTTPException(404, "There is no profile yet. A correction or a draft makes one.")
        return _download(exports.profile.name, content)

    def template(_: Request) -> Response:
        return _download("template.xlsx", template_workbook(is_export=True))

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


async def _body(request: Request, shape: type[Body]) -> Body:
    try:
        return msgspec.json.decode(await request.body(), type=shape)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"the request does not fit this route: {error}.") from None


async def _answer(work: Callable[..., object], *arguments: Any) -> Response:
    try:
        view = await run_in_threadpool(work, *arguments)
    except Outdated as error:
        raise HTTPException(409, str(error)) from None
    return Response(msgspec.json.encode(view, enc_hook=str), media_type="application/json")


def _download(name: str, content: bytes) -> Response:
    plain = re.sub(r"[^\w .-]", "_", name, flags=re.ASCII)
    headers = {"Content-Disposition": f'attachment; filename="{plain}"'}
    return Response(content, media_type="application/octet-stream", headers=headers)
