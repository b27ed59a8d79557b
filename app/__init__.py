"""Checked schedules with proven gaps, for shops with ovens, furnaces and other batch machines."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from batchshop.checking import check
    from batchshop.core.errors import InputError, Notice
    from batchshop.core.problem import Job, Machine, Maintenance, Operation, Problem, Setup
    from batchshop.core.result import Solution
    from batchshop.core.schedule import Batch, Schedule, Stop
    from batchshop.instances.formats import read, write
    from batchshop.instances.generators.designs import generate, generate_all
    from batchshop.results import Result, read_result
    from batchshop.solving import solve

    __version__: str

__all__ = [
    "Batch",
    "InputError",
    "Job",
    "Machine",
    "Maintenance",
    "Notice",
    "Operation",
    "Problem",
    "Result",
    "Schedule",
    "Setup",
    "Solution",
    "Stop",
    "check",
    "generate",
    "generate_all",
    "read",
    "read_result",
    "solve",
    "write",
]

# Names load on first use, so that `batchshop --help` imports neither numpy nor numba.
_HOMES = {
    "checking": "check",
    "core.errors": "InputError Notice",
    "core.problem": "Job Machine Maintenance Operation Problem Setup",
    "core.result": "Solution",
    "core.schedule": "Batch Schedule Stop",
    "instances.formats": "read write",
    "instances.generators.designs": "generate generate_all",
    "results": "Result read_result",
    "solving": "solve",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("batchshop")
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"batchshop.{module}"), name)
        raise AttributeError(f"module 'batchshop' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
