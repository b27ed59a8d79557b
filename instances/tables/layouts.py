"""The sheets and columns that batchshop knows, by all the names that people give them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Kind = Literal["text", "number", "duration", "moment", "any"]
MOST_TITLE_ROWS = 200
_BRACKETS = re.compile(
    r"[(\[]([^)\]]*)[)\]]|(?<=[ _])(?:in )?(sec|seconds|min|minutes|h|hours|days)$"
)


def squeezed(title: object) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(title)).casefold())


def split_unit(title: object) -> tuple[str, str]:
    """'Time (min)' is the column 'time' in 'min'."""
    text = " ".join(unicodedata.normalize("NFKC", str(title)).casefold().split())
    match = _BRACKETS.search(text)
    return squeezed(_BRACKETS.sub("", text)), (match[1] or match[2] or "").strip(
        " ."
    ) if match else ""


@dataclass(frozen=True)
class Layout:
    """`columns` maps each name to its kind and its other names. The first few are required."""

    names: Sequence[str]
    required: int
    columns: Mapping[str, tuple[Kind, str]]
    takes_any_column: bool = False

    @cached_property
    def _by_alias(self) -> dict[str, str]:
        return {
            squeezed(alias): name
            for name, (_, others) in self.columns.items()
            for alias in (name, *others.split())
        }

    @property
    def required_columns(self) -> list[str]:
        return list(self.columns)[: self.required]

    def column_named(self, title: object) -> str | None:
        return self._by_alias.get(split_unit(title)[0]) if isinstance(title, str) else None

    def known_count(self, row: Sequence[object]) -> int:
        return len({self.column_named(cell) for cell in row} - {None})

    def is_named(self, sheet: str) -> bool:
        return squeezed(sheet).rstrip("s") in [squeezed(name).rstrip("s") for name in self.names]


_JOB: tuple[Kind, str] = "text", "job_name job_id job_no order order_id order_no order_number lot"
_MACHINE: tuple[Kind, str] = "text", "machine_name machine_id resource work_center work_centre"
_STEP: tuple[Kind, str] = "number", "step_no step_number operation op"
_NUMBER: tuple[Kind, str] = "number", ""

ORDERS = Layout(
    ("Orders", "Jobs"),
    3,
    {
        "job": _JOB,
        "machine": _MACHINE,
        "time": ("duration", "duration processing_time process_time"),
        "step": _STEP,
        "size": _NUMBER,
        "release": ("moment", "release_date release_time released earliest_start"),
        "due": ("moment", "due_date due_time deadline"),
        "weight": _NUMBER,
        "family": ("text", "recipe"),
        "deterioration": _NUMBER,
        "max_time": ("duration", "maximum_time"),
        "power": _NUMBER,
        "step_size": _NUMBER,
        "step_family": ("text", ""),
        "capacity": _NUMBER,
        "power_per_job": _NUMBER,
        "idle_power": _NUMBER,
        "starts_at": ("moment", "plan_start"),
    },
)
MACHINES = Layout(
    ("Machines",),
    1,
    {
        "machine": ("text", f"name {_MACHINE[1]}"),
        "capacity": _NUMBER,
        "power": _NUMBER,
        "power_per_job": _NUMBER,
        "idle_power": _NUMBER,
        "initial_family": ("text", ""),
    },
)
MAINTENANCE = Layout(
    ("Maintenance",),
    3,
    {
        "machine": _MACHINE,
        "after": ("duration", ""),
        "duration": ("duration", ""),
        "power": _NUMBER,
    },
)
WINDOWS = Layout(
    ("Windows", "Available", "Shifts"),
    3,
    {"machine": _MACHINE, "from": ("moment", "start"), "to": ("moment", "end until")},
)
SETUPS = Layout(
    ("Setups", "Changeovers"),
    3,
    {
        "machine": _MACHINE,
        "from": ("text", "from_family"),
        "to": ("text", "to_family"),
        "time": ("duration", "duration setup_time"),
        "cost": ("number", "setup_cost"),
    },
)
SETTINGS = Layout(("Settings",), 2, {"setting": ("text", ""), "value": ("any", "")})
PROBLEM_LAYOUTS = ORDERS, MACHINES, MAINTENANCE, WINDOWS, SETUPS, SETTINGS
READ_ME = "Read me"

DISPATCH = Layout(
    ("Dispatch",),
    4,
    {
        "machine": _MACHINE,
        "job": _JOB,
        "step": _STEP,
        "start": ("moment", ""),
        "end": ("moment", ""),
        "activity": ("text", ""),
        "batch": ("any", ""),
        "item": ("text", ""),
        "value": ("any", ""),
    },
    takes_any_column=True,
)
SUMMARY = Layout(("Summary",), 2, {"item": ("text", ""), "value": ("any", "")}, True)
