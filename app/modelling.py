"""The Pyomo model, for users to extend, export and solve themselves."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError
from batchshop.core.numbers import TOLERANCE
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule
from batchshop.instances.files import blaming, require_writable, write_atomically
from batchshop.instances.formats import Location, handler_for
from batchshop.methods import require_supported
from batchshop.models.arrangement import schedule_of
from batchshop.models.mip.model import public_model, read_arrangement
from batchshop.models.model_data import ModelData
from batchshop.models.size import require_buildable
from batchshop.solving import new_task


def pyomo_model(
    problem: Problem, objectives: str | Sequence[str] | None = None, *, horizon: float = 0
) -> Any:
    """Return a `ConcreteModel` that minimises the first objective. See docs/models.md.

    It has no symmetry breaking, so it is safe to extend. If added constraints force idle time,
    give a `horizon` that leaves room for it.
    """
    task = new_task(problem, objectives, Budget())
    require_supported("mip", problem, task.objectives)
    require_buildable(task.flat, "mip", task.objectives)
    v = public_model(ModelData(task.flat, task.objectives, least_horizon=horizon))
    v.model._batchshop_variables = v
    return v.model


def schedule_from_model(model: Any) -> Schedule:
    """Return the schedule in a solved `pyomo_model`, at the solver's times."""
    v = getattr(model, "_batchshop_variables", None)
    if v is None or model.end[0].value is None:
        raise InputError(
            "this is no solved model. Give one from pyomo_model, with a solution loaded."
        )
    return schedule_of(v.flat, read_arrangement(v, pyo.value), waits=True, error=TOLERANCE)


def write_model(
    problem: Problem, destination: Location, objectives: str | Sequence[str] | None = None
) -> None:
    """Write `pyomo_model` as an .lp or .mps file."""
    path = Path(destination)
    with blaming(destination):
        file_format = handler_for(path, {".lp": "lp", ".mps": "mps"})
    require_writable(path)
    model = pyomo_model(problem, objectives)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model.{file_format}")
        model.write(str(draft), io_options={"symbolic_solver_labels": True})
        write_atomically(path, draft.read_bytes())
