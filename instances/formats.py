"""Chooses a file's reader or writer by its extension."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from batchshop.core.errors import InputError, suggest
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData
from batchshop.instances.examples import example_paths
from batchshop.instances.files import (
    blaming,
    read_bytes,
    read_text,
    reading,
    text_of,
    write_atomically,
)
from batchshop.instances.json_files import parse_problem, parse_result, problem_to_json
from batchshop.instances.oven_files import parse_oven_problem
from batchshop.instances.tables.grids import parse_csv
from batchshop.instances.tables.layouts import ORDERS
from batchshop.instances.tables.problem_reading import (
    parse_csv_problem,
    parse_workbook_problem,
    problem_in,
)
from batchshop.instances.tables.problem_writing import problem_to_csv, problem_to_workbook
from batchshop.instances.text_shops import job_shop_to_text, parse_text_shop

Location = str | os.PathLike[str]
Handler = TypeVar("Handler")


def _from_text(parse: Callable[[str, str], Problem]) -> Callable[[bytes, str], Problem]:
    return lambda data, name: parse(text_of(data), name)


def _parse_any_text(data: bytes, name: str) -> Problem:
    """Excel saves tables as .txt too."""
    text = text_of(data)
    grid = parse_csv(text[:20_000], ORDERS.known_count)
    if any(ORDERS.known_count(row) >= ORDERS.required for row in grid.rows):
        return problem_in([parse_csv(text, ORDERS.known_count)], name)
    return parse_text_shop(text, name)


_READERS: dict[str, Callable[[bytes, str], Problem]] = {
    ".xlsx": parse_workbook_problem,
    ".csv": parse_csv_problem,
    ".json": _from_text(parse_problem),
    ".fjs": _from_text(parse_text_shop),
    ".dzn": _from_text(parse_oven_problem),
    ".txt": _parse_any_text,
    ".tsv": parse_csv_problem,
    ".xlsm": parse_workbook_problem,
}
_WRITERS: dict[str, Callable[[Problem], bytes]] = {
    ".xlsx": problem_to_workbook,
    ".csv": problem_to_csv,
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
    with reading(source):
        if not path.suffix and not os.path.lexists(path):
            raise InputError(f"no such file or example. {suggest(path.name, example_paths())}")
        name = path.stem.encode(errors="replace").decode()
        return handler_for(path, _READERS)(read_bytes(path), name)


def write(problem: Problem, destination: Location) -> None:
    """Write a problem as .xlsx or .json; or, if nothing would be lost, as .csv or .fjs."""
    with blaming(destination):
        content = handler_for(Path(destination), _WRITERS)(problem)
    write_atomically(Path(destination), content)


def read_result_data(source: Location) -> ResultData:
    with reading(source):
        return handler_for(Path(source), {".json": parse_result})(read_text(Path(source)))
