"""Serves one plant's board on this computer."""

import os
import secrets
import socket
import threading
import traceback
from collections.abc import Callable
from contextlib import closing
from importlib.resources import files
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from batchshop.board.board import Board, Conflict
from batchshop.board.bodies import json_response
from batchshop.board.guard import Guard
from batchshop.board.intake import routes as intake
from batchshop.board.intake.exports import Exports
from batchshop.board.office import Office
from batchshop.board.routes import Routes
from batchshop.commands.crashes import crash_report
from batchshop.core.errors import InputError
from batchshop.instances.files import make_folder
from batchshop.reports.page import web_text

_HOST, _USUAL_PORT = "127.0.0.1", 8765
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_CLOSING_SECONDS = 2


def serve(
    folder: Path,
    profile: Path,
    export: Path | None,
    port: int | None,
    announce: Callable[[str], None],
) -> None:
    """Run until Ctrl-C or SIGTERM. `announce` gets the address, once that takes requests."""
    make_folder(folder)
    with closing(_listening(port)) as listener, _only_board_of(folder):
        exports = Exports(folder / "exports", profile)
        if export:
            exports.take(export)
        board, token, port = (
            Board(folder, exports),
            secrets.token_urlsafe(18),
            listener.getsockname()[1],
        )
        with closing(Office(board)) as office:
            routes = Routes(board, office, lambda: server.should_exit).all()
            app = Guard(_application(board, [*routes, *intake.routes(exports)]), token, port)
            settings = uvicorn.Config(
                app,
                lifespan="off",
                ws="none",
                log_level="critical",
                proxy_headers=False,
                timeout_graceful_shutdown=_CLOSING_SECONDS,
            )
            server: uvicorn.Server = uvicorn.Server(settings)
            if shown := board.shown:  # while the browser starts
                threading.Thread(target=lambda: shown.page, daemon=True).start()
            announce(f"http://{_HOST}:{port}/{token}/")
            server.run([listener])


def _listening(port: int | None) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        reason = os.strerror(error.errno or 0).lower()
        raise InputError(f"port {port} cannot be used ({reason}). Give another --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)  # or answers wait 40 ms
    return listener


def _only_board_of(folder: Path) -> FileLock:
    """The system releases it when the server is killed."""
    try:
        (lock := FileLock(folder / ".lock", timeout=0)).acquire()
    except Timeout:
        raise InputError(
            f"{folder}: another board is open on this folder. Use that, or give another --folder."
        ) from None
    except OSError as error:
        cure = "Give another --folder"
        raise InputError(f"{folder}: cannot be written ({error.strerror}). {cure}.") from None
    return lock


def _application(board: Board, routes: list[Route]) -> Starlette:
    def refuse(request: Request, error: Exception) -> Response:
        if isinstance(error, HTTPException):
            return json_response({"error": board.plain(error.detail)}, error.status_code)
        if isinstance(error, InputError | Conflict | ClientDisconnect):
            status = 409 if isinstance(error, Conflict) else 400
            return json_response({"error": board.plain(str(error))}, status)
        details = "".join(traceback.format_exception(error))
        return json_response({"error": board.plain(crash_report(details, board.folder))}, 500)

    kinds = HTTPException, InputError, Conflict, ClientDisconnect, Exception
    return Starlette(routes=[*routes, *_files()], exception_handlers=dict.fromkeys(kinds, refuse))


def _files() -> list[Route]:
    """Each has a route of its own, so that no request names a path."""

    def route(address: str, content: str, kind: str) -> Route:
        async def respond(request: Request) -> Response:
            return Response(content, media_type=kind)

        return Route(address, respond)

    page = (files("batchshop.board") / "web" / "board.html").read_text("utf-8")
    routes = [route("/", page.replace("<!-- plan -->", web_text("plan.html")), "text/html")]
    for package in ("board", "reports"):
        for file in (files(f"batchshop.{package}") / "web").iterdir():
            if kind := _TYPES.get(Path(file.name).suffix):
                routes.append(route(f"/{package}/web/{file.name}", file.read_text("utf-8"), kind))
    return routes
