"""Holds each field of a record to its declaration."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.objectives import parse_objectives, parse_tie_breaks
from batchshop.core.problem.fields import AMOUNTS, Field, given_fields
from batchshop.core.problem.limits import MAX_NUMBER

Faults = Iterator[str]
Names = Mapping[str, Collection[str]]
"""The keys that a map of each shape may have."""


def list_faults(field: str, items: Iterable[object], kind: type) -> Faults:
    if not items:
        yield f"{field} is empty. Add at least one."
    for item in items:
        if not isinstance(item, kind):
            yield f"{field} contains {brief(item)}. Give {kind.__name__} objects."
            return


def field_faults(record: object, names: Names) -> Faults:
    """Hold each field to its declaration. Lists of records are left to the caller."""
    for field, value in given_fields(record):
        if field.shape == "one":
            if fault := value_fault(field, value, names):
                yield f"{field.key} {fault}"
        elif field.is_map:
            yield from _map_faults(field, value, names)
        elif field.unit == "tariff":
            yield from _tariff_faults(value)
        elif field.unit == "levels":
            yield from _profile_faults("levels", "level", value, least=0)
        elif field.shape == "spans":
            yield from _span_faults("window" if field.key == "available" else field.key, value)
        elif field.unit == "text":
            cures = ((item, text_cure(item)) for item in value)
            yield from (f"{field.key} holds {brief(item)}. {cure}" for item, cure in cures if cure)
        elif field.unit == "objectives":
            try:
                (parse_objectives if field.default else parse_tie_breaks)(value)
            except InputError as error:
                yield f"{field.key}: {error}"


def value_fault(field: Field, value: Any, names: Names) -> str:
    if field.unit in AMOUNTS:
        is_within = _is_amount(value, field.most, field.least)
        cure = "" if is_within else f"Give a number from {field.least:g} to {field.most:g}."
    elif field.unit == "text":
        cure = "" if value is None and field.key != field.name else text_cure(value)
    elif field.unit == "choice":
        cure = "" if value in field.choices else suggest(value, field.choices)
    elif field.unit == "step":
        is_step = isinstance(value, Integral) and _is_amount(value, least=1)
        cure = "" if is_step else "Give a step's number, from 1."
    elif field.unit == "flag":
        cure = "" if isinstance(value, bool) else "Use true or false."
    elif field.record:
        if isinstance(value, field.record):
            return next(field_faults(value, names), "")
        cure = f"Give a {field.record.__name__} object."
    else:
        cure = "" if _is_date(value) else "Write it as '2027-01-04T06:00'."
    return cure and f"is {brief(value)}. {cure}"


def text_cure(text: object) -> str:
    if not isinstance(text, str):
        return "Give text, in quotes."
    is_whole = text.isascii() or not any("\ud800" <= letter <= "\udfff" for letter in text)
    return "" if is_whole else "It holds half a Unicode character. Type it again."


def _is_date(text: Any) -> bool:
    try:
        return bool(datetime.fromisoformat(text))
    except (TypeError, ValueError):
        return False


def _is_amount(value: object, most: float = MAX_NUMBER, least: float = 0) -> bool:
    if type(value) is int or type(value) is float:
        return least <= value <= most
    return isinstance(value, Real) and not isinstance(value, bool) and least <= float(value) <= most


def _map_faults(field: Field, values: Mapping[str, Any], names: Names) -> Faults:
    known, kind = names.get(field.shape), field.shape.removeprefix("per ")
    for name, value in values.items():
        if known is None and (cure := text_cure(name)):
            yield f"{field.key} has the title {brief(name)}. {cure}"
        elif known is not None and name not in known:
            home = "a machine's capacities" if kind == "capacity" else f"{kind}s"
            cure = suggest(name, known) if known else f"List it under {home}."
            yield f"there is no {kind} {brief(name)}. {cure}"
        elif fault := value_fault(field, value, names):
            link = "on" if kind == "machine" else "of"
            each = field.key.replace("ities", "ity").removesuffix("s")
            yield f"the {each} {link} {brief(name)} {fault}"


def _is_pair(row: object) -> bool:
    return isinstance(row, tuple) and len(row) == 2 and _is_amount(row[0])


def _span_faults(kind: str, spans: Iterable[Any]) -> Faults:
    for span in spans:
        if not (_is_pair(span) and _is_amount(span[1], least=span[0])):
            yield f"the {kind} {brief(span)} is no span. Give [from, to] with 0 <= from <= to."


def _profile_faults(name: str, amount: str, rows: Any, least: float) -> Faults:
    for row in rows:
        if not (_is_pair(row) and _is_amount(row[1], least=least)):
            which = "from" if least else "both"
            yield f"{name} holds {brief(row)}. Give [from, {amount}], with {which} at least 0."
            return
    for earlier, later in pairwise(rows):
        if later[0] <= earlier[0]:
            yield f"{name} has {brief(later)} after {brief(earlier)}. Let the times rise."


def _tariff_faults(rows: Any) -> Faults:
    if faults := list(_profile_faults("the tariff", "price", rows, least=-MAX_NUMBER)):
        yield from faults
    elif not rows or rows[0][0] != 0:
        yield "the tariff does not begin at 0. Give a first row [0, price]."
    elif rows[-1][1] < 0:
        yield "the tariff's last price is negative, and holds for ever. Add one of 0 or more."
