"""The exact models, for users to extend, solve and export."""

import math
import tempfile
import warnings
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError, Notice, brief
from batchshop.core.numbers import TOLERANCE, show
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule
from batchshop.core.task import Task
from batchshop.instances.files import blaming, require_writable, write_atomically
from batchshop.instances.formats import Location, handler_for
from batchshop.methods import require_supported
from batchshop.models.arrangement import schedule_of
from batchshop.models.extending.extension import TRUSTED_SPAN, Extension
from batchshop.models.extending.mip.extension import MipExtension
from batchshop.models.extending.reach import last_affordable, reach_of
from batchshop.models.mip.model import read_arrangement
from batchshop.research.open_models import OpenModel
from batchshop.research.pyomo_models import PyomoModel
from batchshop.solving import new_task

if TYPE_CHECKING:
    from batchshop.research.cpsat_models import CpsatModel

_METHOD_OF = {".lp": "mip", ".mps": "mip", ".pb": "cpsat", ".pbtxt": "cpsat"}


def pyomo_model(
    problem: Problem, objectives: str | Sequence[str] | None = None, *, horizon: float = 0
) -> Any:
    """Return the MIP, as a `ConcreteModel` that minimises the first objective. See docs/models.md.

    Extend it by name, with `require` and `minimise`, or as any Pyomo model; then call its `solve`.
    Its horizon grows with what is added, and is never earlier than `horizon`.
    """
    task = _task_for("mip", problem, objectives, horizon)
    model = PyomoModel(name=problem.name or "batchshop")
    model._extension = MipExtension(model, task.flat, task.objectives, horizon)
    _warn_of_large_coefficients(model._extension)
    return model


def cpsat_model(
    problem: Problem, objectives: str | Sequence[str] | None = None, *, horizon: float = 0
) -> "CpsatModel":
    """Return the CP-SAT model, which minimises the first objective. See docs/models.md.

    It has the words of `pyomo_model`, in the problem's own units, and `native` for CP-SAT's own.
    """
    from batchshop.models.extending.cpsat.extension import (
        CpsatExtension,  # OR-Tools is slow to load.
    )
    from batchshop.research.cpsat_models import CpsatModel

    task = _task_for("cpsat", problem, objectives, horizon)
    return CpsatModel(CpsatExtension(task.flat, task.objectives[:1], horizon))


def _task_for(
    method: str, problem: Problem, objectives: str | Sequence[str] | None, horizon: object
) -> Task:
    task = new_task(problem, objectives, Budget())
    require_supported(method, problem, task.objectives)
    if not isinstance(horizon, Real) or not math.isfinite(horizon):
        raise InputError(f"the horizon is {brief(horizon)}. Give a time, or leave it out.")
    return task


def _warn_of_large_coefficients(extension: MipExtension) -> None:
    """A binary that is off by a solver's tolerance frees that share of its big-M."""
    horizon, times = extension.variables.data.horizon, extension.flat.options.time
    if horizon > TRUSTED_SPAN * (shortest := times[times > 0].min(initial=horizon)):
        warnings.warn(
            f"the model's times reach {horizon:.3g}, and its shortest step lasts "
            f"{shortest:.3g}. With such big-Ms a solver may call a schedule optimal that breaks a "
            "rule. Count the times from the plan's start, and check what comes back with "
            "batchshop.check; or use the model's `solve`, which rescales and checks for itself.",
            Notice,
            stacklevel=3,
        )


def schedule_from_model(model: Any) -> Schedule:
    """Return the schedule in a solved `pyomo_model`, at the solver's times."""
    if not isinstance(model, PyomoModel) or model.end[0].value is None:
        raise InputError(
            "this is no solved model. Give one from pyomo_model, with a solution loaded."
        )
    extension, v = model._extension, model._extension.variables
    if _horizon_for_a_proof(extension) > extension.horizon:
        _warn_of_the_horizon(extension)
    return schedule_of(v.flat, read_arrangement(v, pyo.value), waits=True, error=TOLERANCE)


def _horizon_for_a_proof(extension: Extension) -> float:
    """Return the horizon beyond which nothing is better than the solution that is loaded."""
    try:
        additions = extension.additions()
    except ValueError:  # The model is a part of another, or a parameter has no value.
        return math.inf
    objectives = extension.block.component_data_objects(pyo.Objective, active=True)
    values = (pyo.value(own, exception=False) for own in objectives)
    value = min((additions.sign * own for own in values if own is not None), default=math.inf)
    affordable = last_affordable(extension.flat, additions.objective, value)
    return min(reach_of(extension.flat, additions).enough, affordable)


def _warn_of_the_horizon(extension: Extension) -> None:
    warnings.warn(
        f"the model ends at {show(extension.horizon)}, and with what was added a better schedule "
        "may end later. So a solver's 'optimal' or 'infeasible' is no proof. Use the model's own "
        "`solve`, or limit the makespan.",
        Notice,
        stacklevel=3,
    )


def write_model(
    problem: Problem | OpenModel,
    destination: Location,
    objectives: str | Sequence[str] | None = None,
) -> None:
    """Write a problem's model, or an open model with what was added to it.

    The MIP goes into an .lp or .mps file, and the CP-SAT model into a .pb or .pbtxt file.
    """
    path, model = Path(destination), problem
    with blaming(destination):
        method = handler_for(path, _METHOD_OF)
    require_writable(path)
    if not isinstance(model, OpenModel):
        model = (pyomo_model if method == "mip" else cpsat_model)(model, objectives)
    elif objectives is not None:
        raise InputError("a model has its objective already. Give none, or call its `minimise`.")
    extension = model._extension
    if extension.method != method:
        fitting = " or ".join(key for key, own in _METHOD_OF.items() if own == extension.method)
        raise InputError(
            f"{destination}: this model cannot be written in that format. Use {fitting}."
        )
    additions = extension.additions()
    reach = reach_of(extension.flat, additions)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{path.suffix.lower()}")
        extension.write(additions, max(extension.horizon, reach.likely), draft)
        write_atomically(path, draft.read_bytes())
    if reach.enough > extension.horizon:
        _warn_of_the_horizon(extension)
