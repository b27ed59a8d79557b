"""An open model's checked result, which keeps apart what is proven of it and of the problem."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

from msgspec.structs import asdict

from batchshop.core.budget import Budget
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import InputError, Notice
from batchshop.core.numbers import show
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.core.wording import counted
from batchshop.files.outputs import Result
from batchshop.models.extending.extension import Extension
from batchshop.models.extending.forms import Additions
from batchshop.models.extending.rounds import Rounds, Verdict
from batchshop.running.starts import Start
from batchshop.solving import answer, new_task


class ModelResult(Result, frozen=True, kw_only=True):
    """`extended` is the verdict on the model with its additions. The file has it in `notes`."""

    extended: Verdict

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}; as extended, {_claim(self.extended)}>"


def solved(
    extension: Extension, budget: Budget, start: Start, options: Mapping[str, Any]
) -> ModelResult:
    problem, objective = extension.flat.problem, extension.objectives[0]
    additions = extension.additions()
    extension.require_solvable(additions)
    if objective.factor("changes") or "changes" in additions.measures:
        raise InputError(
            "an open model has no earlier plan to count `changes` from. Use batchshop.solve, or "
            "count them with `variable`, `start_of` and `on_machine`."
        )
    given = new_task(problem, [objective.name], budget, start)
    if given.drafts:
        warnings.warn("the start breaks a rule, so it is not used.", Notice, stacklevel=3)
    keeps_objective = additions.minimises(objective)
    is_plain = keeps_objective and not additions.rows and not extension.has_native_rows
    verdicts = []

    def method(inner: Task) -> Outcome:
        assert inner.scale
        scale, board, found = inner.scale, inner.scoreboard, list[Schedule]()
        axis, solver = board.axes[objective.name], extension.solver_name

        def on_best(schedule: Schedule) -> None:
            found[:] = [scale.schedule_in(schedule)]
            # Under another objective, a later schedule may be worse by this one.
            if keeps_objective:
                value = objective.value(measure_schedule(problem, schedule))
                board.found({objective.name: axis.to_method(value)}, solver)

        board.keep(lambda: found)
        floor = axis.to_user(board.bounds[objective.name]) if keeps_objective else -math.inf
        verdict = Rounds(extension, additions, budget, options, on_best).run(given.starts, floor)
        verdicts.append(verdict)
        if is_plain and verdict.bound is not None:
            board.proved(objective.name, axis.to_method(verdict.bound), f"{solver}'s search")
        return Outcome(found, proven=is_plain and verdict.status in ("optimal", "infeasible"))

    # Without the start, which may break what was added and must then not come back as the best.
    task = new_task(problem, [objective.name], budget)
    result = answer(task, extension.method + ", extended" * (not is_plain), method)
    verdict = verdicts[0] if verdicts else Verdict(result.status)
    notes = [*_notes(additions, keeps_objective, verdict)] * (not is_plain)
    notes += [f"No more is proven, as {verdict.remark}."] * bool(verdict.remark)
    return ModelResult(**asdict(result.replace(notes=[*notes, *result.notes])), extended=verdict)


def _notes(additions: Additions, keeps_objective: bool, verdict: Verdict) -> list[str]:
    count = len({row.name for row in additions.rows})
    added = [counted(count, "added constraint")] * bool(count)
    added += ["an objective of its own"] * (not keeps_objective)
    return [
        f"This is from a model with {' and '.join(added) or 'additions'}, which is "
        f"{_claim(verdict)}. That need not hold for the problem as it is written, of which alone "
        "the status and the lower bounds speak."
    ]


def _claim(verdict: Verdict) -> str:
    status, value, bound, _ = verdict
    at = "" if value is None else f" at {show(value)}"
    has_bound = bound is not None and status != "optimal"
    return status + at + (f" with the bound {show(bound or 0)}" if has_bound else "")
