"""Checked schedules with proven gaps, for shops with ovens, furnaces and other batch machines."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from batchshop.core.booking import Booking
    from batchshop.core.checker.claims import check, verified_bounds
    from batchshop.core.errors import InputError, Notice
    from batchshop.core.problem.shop import (
        Hold,
        Job,
        Machine,
        Maintenance,
        Operation,
        Problem,
        Resource,
        Setup,
        WaitLimit,
    )
    from batchshop.core.result import Solution
    from batchshop.core.schedule import Batch, Schedule, Stop
    from batchshop.experiments.bench import BenchReport, bench
    from batchshop.files.bookings import read_confirmations
    from batchshop.files.frames import from_frames, to_frames
    from batchshop.files.outputs import Result
    from batchshop.files.saved_plans import read_result
    from batchshop.files.way_back import write_back
    from batchshop.heuristics.graph import DisjunctiveGraph, disjunctive_graph
    from batchshop.hybrid.confirmation import Validation
    from batchshop.instances.formats import read, write
    from batchshop.instances.generators.designs import generate, generate_all
    from batchshop.models.bounds.bound import Bound
    from batchshop.questions.comparing import what_if
    from batchshop.questions.explaining import why
    from batchshop.questions.quoting import quote
    from batchshop.research.bounding import lower_bounds
    from batchshop.research.chromosomes import decoder
    from batchshop.research.decoders import validate
    from batchshop.research.evaluating import evaluate
    from batchshop.research.modelling import (
        cpsat_model,
        pyomo_model,
        schedule_from_model,
        write_model,
    )
    from batchshop.solving import solve

    __version__: str

__all__ = [
    "Batch",
    "BenchReport",
    "Booking",
    "Bound",
    "DisjunctiveGraph",
    "Hold",
    "InputError",
    "Job",
    "Machine",
    "Maintenance",
    "Notice",
    "Operation",
    "Problem",
    "Resource",
    "Result",
    "Schedule",
    "Setup",
    "Solution",
    "Stop",
    "Validation",
    "WaitLimit",
    "bench",
    "check",
    "cpsat_model",
    "decoder",
    "disjunctive_graph",
    "evaluate",
    "from_frames",
    "generate",
    "generate_all",
    "lower_bounds",
    "pyomo_model",
    "quote",
    "read",
    "read_confirmations",
    "read_result",
    "schedule_from_model",
    "solve",
    "to_frames",
    "validate",
    "verified_bounds",
    "what_if",
    "why",
    "write",
    "write_back",
    "write_model",
]

# Names load on first use, so that `batchshop --help` imports neither numpy nor numba.
_HOMES = {
    "research.bounding": "lower_bounds",
    "core.booking": "Booking",
    "files.bookings": "read_confirmations",
    "core.checker.claims": "check verified_bounds",
    "core.errors": "InputError Notice",
    "core.problem.shop": "Hold Job Machine Maintenance Operation Problem Resource Setup WaitLimit",
    "core.result": "Solution",
    "core.schedule": "Batch Schedule Stop",
    "experiments.bench": "BenchReport bench",
    "files.frames": "from_frames to_frames",
    "heuristics.graph": "DisjunctiveGraph disjunctive_graph",
    "hybrid.confirmation": "Validation",
    "instances.formats": "read write",
    "instances.generators.designs": "generate generate_all",
    "research.modelling": "cpsat_model pyomo_model schedule_from_model write_model",
    "research.evaluating": "evaluate",
    "models.bounds.bound": "Bound",
    "files.outputs": "Result",
    "files.saved_plans": "read_result",
    "files.way_back": "write_back",
    "solving": "solve",
    "questions.comparing": "what_if",
    "questions.explaining": "why",
    "questions.quoting": "quote",
    "research.chromosomes": "decoder",
    "research.decoders": "validate",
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
