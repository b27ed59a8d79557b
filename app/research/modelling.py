"""The Pyomo model, for users to extend, export and solve themselves."""

import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError, Notice
from batchshop.core.numbers import TOLERANCE
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule
from batchshop.instances.files import blaming, require_writable, write_atomically
from batchshop.instances.formats import Location, handler_for
from batchshop.methods import require_supported
from batchshop.models.arrangement import schedule_of
from batchshop.models.data.model_data import ModelData
from batchshop.models.mip.model import public_model, read_arrangement
from batchshop.models.solving.size import require_buildable
from batchshop.solving import new_task

_SOLVERS_TOLERANCE = 1e-5  # on integrality: Gurobi's and CPLEX's default, and ten times HiGHS's
_HARMLESS_SHARE = 0.1  # of the shortest step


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
    _warn_of_large_coefficients(v.data)
    return v.model


def _warn_of_large_coefficients(data: ModelData) -> None:
    """A binary that is off by a solver's tolerance frees that share of its big-M."""
    times = data.flat.options.time
    shortest = times[times > 0].min(initial=data.horizon)
    if _SOLVERS_TOLERANCE * data.horizon > _HARMLESS_SHARE * shortest:
        warnings.warn(
            f"the model's times reach {data.horizon:.3g}, and its shortest step lasts "
            f"{shortest:.3g}. With such big-Ms a solver may call a schedule optimal that breaks a "
            "rule. Count the times from the plan's start, and check what comes back with "
            "batchshop.check; or use method 'mip', which rescales and checks for itself.",
            Notice,
            stacklevel=3,
        )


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
