"""Problem and result files in JSON."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

import msgspec

from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.errors import InputError
from batchshop.core.objectives import parse_objectives
from batchshop.core.problem.limits import MAX_OPERATIONS, MAX_OPTIONS, require_within_limits
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData, Solution
from batchshop.core.schedule import Batch, Done, Stop
from batchshop.core.zones import zone_named
from batchshop.instances.json_decoding import convert, format_tag, parse_document

_OPTIONAL = ("found_by", "proved_by", "frozen_until", "notes", "waived")
_OPTIONAL_LISTS = ("traces", "history", "certificates")
_CALENDAR = ("starts_at", "time_unit", "time_zone")
_TIMES = re.compile(r'"times"\s*:\s*\{([^{}]*)')
_QUICKLY_PARSED = 1_000_000  # characters


def parse_problem(text: str, name: str) -> Problem:
    _refuse_early(text)
    return convert({"name": name} | parse_document(text, "problem"), Problem)


class _Outline(msgspec.Struct):
    machines: list[msgspec.Raw] = []


def _refuse_early(text: str) -> None:
    """Counting is far quicker than parsing, and quotes inside a name are escaped."""
    if len(text) < _QUICKLY_PARSED:
        return
    options = 0
    may_exceed = text.count('"times"') > MAX_OPERATIONS or text.count(",") >= MAX_OPTIONS
    for operations, times in enumerate(_TIMES.finditer(text) if may_exceed else (), 1):
        options += times[1].count(",") + 1
        if operations > MAX_OPERATIONS or options > MAX_OPTIONS:
            require_within_limits(operations=operations, options=options)
    with suppress(msgspec.MsgspecError, RecursionError):
        require_within_limits(machines=len(msgspec.json.decode(text, type=_Outline).machines))


def parse_result(text: str) -> tuple[ResultData, Dating | None]:
    """Return the result, and the calendar that its times count by if it states one."""
    document = parse_document(text, "result")
    calendar = _calendar_in(*(document.pop(field, None) for field in _CALENDAR))
    result = convert(document, ResultData)
    parse_objectives(result.objectives)
    for place, number in _numbers_in(result):
        if not -1e300 < number < 1e300:
            raise InputError(f"{place} is not a finite number. Give one.")
    return result, calendar


def _calendar_in(starts_at: Any, unit: Any, zone_name: Any) -> Dating | None:
    zone = None if zone_name is None else zone_named(str(zone_name))
    with suppress(TypeError, ValueError):
        if unit in SECONDS_IN:
            return Dating(datetime.fromisoformat(starts_at), unit, zone)
    if starts_at or unit:
        raise InputError("starts_at or time_unit is not as in a problem. Mend or delete both.")
    return None


def problem_to_json(problem: Problem) -> bytes:
    head = {"format": format_tag("problem"), "name": problem.name, "objectives": problem.objectives}
    for field in msgspec.structs.fields(Problem):
        value = getattr(problem, field.name)
        if not field.required and value != field.default:
            head[field.name] = value
    return _object(head, machines=_rows(problem.machines), jobs=_rows(problem.jobs)) + b"\n"


def result_to_json(result: ResultData, problem: Problem | None = None) -> bytes:
    head: dict[str, Any] = {"format": format_tag("result")}
    for field in msgspec.structs.fields(ResultData):
        is_unset = field.name in _OPTIONAL and getattr(result, field.name) in ({}, (), None)
        if field.name not in ("solutions", *_OPTIONAL_LISTS) and not is_unset:
            head[field.encode_name] = getattr(result, field.name)
    if problem and Dating.of(problem):
        head |= {field: value for field in _CALENDAR if (value := getattr(problem, field))}
    lists = {"solutions": _lines(map(_solution_to_json, result.solutions))}
    lists |= {name: _rows(own) for name in _OPTIONAL_LISTS if (own := getattr(result, name))}
    return _object(head, **lists) + b"\n"


def _solution_to_json(solution: Solution) -> bytes:
    batches, stops = _rows(solution.batches), _rows(solution.maintenance)
    head = {"values": solution.values} | ({"then": solution.then} if solution.then else {})
    more = {name: _rows(own) for name in ("history", "changes") if (own := getattr(solution, name))}
    return _object(head, batches=batches, maintenance=stops, **more)


def _numbers_in(result: ResultData) -> Iterator[tuple[str, float]]:
    yield "seconds", result.seconds
    yield from ((f"the lower bound of {name!r}", v) for name, v in result.lower_bounds.items())
    for number, mark in enumerate(result.history, 1):
        yield from ((f"history {number}", v or 0) for v in (mark.seconds, mark.value, mark.bound))
    for number, solution in enumerate(result.solutions, 1):
        yield from ((f"solution {number}: {name!r}", v) for name, v in solution.values.items())
        spans: list[Batch | Stop | Done] = [*solution.spans, *solution.history]
        for span in spans:
            place = f"solution {number}: a time on {span.machine!r}"
            yield from ((place, span.start), (place, span.end))


def _plain(value: Any) -> object:
    """Unwrap the numbers and text that users bring from numpy and pandas."""
    if isinstance(value, str):
        return str(value)
    return int(value) if value == int(value) else float(value)


def _encode(value: object) -> bytes:
    plain = msgspec.to_builtins(value, enc_hook=_plain)
    return msgspec.json.format(msgspec.json.encode(plain), indent=0)


def _lines(items: Iterator[bytes]) -> bytes:
    """A list with one item to a line: short enough to read, and kind to version control."""
    body = b",\n  ".join(items)
    return b"[\n  " + body + b"]" if body else b"[]"


def _rows(records: Any) -> bytes:
    return _lines(map(_encode, records))


def _object(head: dict[str, Any], **lists: bytes) -> bytes:
    rest = b"".join(b',\n "%s": %s' % (name.encode(), body) for name, body in lists.items())
    return _encode(head)[:-1] + rest + b"}"
