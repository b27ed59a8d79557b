"""Chooses a file's reader or writer by its extension."""

import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from batchshop.core.errors import InputError, suggest
from batchshop.core.problem import Problem
from batchshop.core.result import ResultData
from batchshop.instances.examples import example_paths
from batchshop.instances.files import blaming, read_text, write_atomically
from batchshop.instances.json_files import parse_problem, parse_result, problem_to_json
from batchshop.instances.oven_files import parse_oven_problem
from batchshop.instances.text_shops import job_shop_to_text, parse_text_shop

Location = str | os.PathLike[str]
Handler = TypeVar("Handler")

_READERS: dict[str, Callable[[str, str], Problem]] = {
    ".json": parse_problem,
    ".fjs": parse_text_shop,
    ".txt": parse_text_shop,
    ".dzn": parse_oven_problem,
}
_WRITERS: dict[str, Callable[[Problem], bytes]] = {
    ".json": problem_to_json,
    ".fjs": job_shop_to_text,
    ".txt": job_shop_to_text,
}


def handler_for(path: Path, handlers: Mapping[str, Handler]) -> Handler:
    if path.suffix.lower() not in handlers:
        raise InputError(
            f"the extension chooses the format, and {path.suffix!r} is none that fits here. "
            f"Use {' or '.join(handlers)}."
        )
    return handlers[path.suffix.lower()]


def read(source: Location) -> Problem:
    """Read a problem from a file, or a bundled example by its name."""
    path = example_paths().get(os.fspath(source), Path(source))
    with blaming(source), warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        if not path.suffix and not os.path.lexists(path):
            raise InputError(f"no such file or example. {suggest(path.name, example_paths())}")
        name = path.stem.encode(errors="replace").decode()
        problem = handler_for(path, _READERS)(read_text(path), name)
    for notice in notices:
        warnings.warn(f"{source}: {notice.message}", notice.category, stacklevel=2)
    return problem


def write(problem: Problem, destination: Location) -> None:
    """Write a problem as .json, or a plain flexible job shop as .fjs or .txt."""
    with blaming(destination):
        content = handler_for(Path(destination), _WRITERS)(problem)
    write_atomically(Path(destination), content)


def read_result_data(source: Location) -> ResultData:
    with blaming(source):
        return handler_for(Path(source), {".json": parse_result})(read_text(Path(source)))
