"""`batchshop serve`."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from batchshop.core.errors import printable
from batchshop.core.memory import spare_the_collector


def serve(
    export: Annotated[
        Path | None,
        typer.Argument(
            metavar="[EXPORT]",
            help="An export, a problem file or an example. Without one, drop it into the board.",
            show_default=False,
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="Default: 8765, or any that is free."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    folder: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="Where every version of the plan is kept. Default: EXPORT's name with .board, "
            "beside it, or batchshop.board here.",
        ),
    ] = None,
) -> None:
    """Open a planning board for one plant in the browser, on this computer. Ctrl-C closes it."""
    spare_the_collector()
    import webbrowser

    from batchshop.board import server
    from batchshop.board.homes import folder_for, profile_for

    home = folder or folder_for(export)

    def announce(address: str) -> None:
        print(f"The board is at {address}")
        print(f"It keeps its plans in {printable(str(home))}. Ctrl-C closes it.", flush=True)
        if not no_browser:  # A browser in the terminal would not return.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with suppress(KeyboardInterrupt):
        server.serve(home.absolute(), profile_for(export, home).absolute(), export, port, announce)
