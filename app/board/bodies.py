"""Reads a request's JSON, and makes the answers of all routes."""

import re
from typing import TypeVar

import msgspec
from starlette.responses import Response

from batchshop.board.pages import encoded
from batchshop.core.errors import InputError

Body = TypeVar("Body")


def decoded(body: bytes, shape: type[Body]) -> Body:
    try:
        return msgspec.json.decode(body, type=shape)
    except (msgspec.MsgspecError, RecursionError, UnicodeError) as error:
        raise InputError(f"the request does not fit this route: {error}.") from None


def json_response(value: object, status: int = 200) -> Response:
    content = value if isinstance(value, bytes) else encoded(value)
    return Response(content, status, media_type="application/json")


def attachment(name: str, content: bytes) -> Response:
    plain = re.sub(r"[^\w .-]", "_", name, flags=re.ASCII)
    headers = {"Content-Disposition": f'attachment; filename="{plain}"'}
    return Response(content, media_type="application/octet-stream", headers=headers)
