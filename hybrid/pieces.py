"""Improves a start piece by piece, in the whole model, so under every rule.

A piece is a span of time, or a few jobs. All other steps keep their machines, their batches and
their order, but not their times. This proves nothing, so it reports no bound.
"""

import time
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from batchshop.core.flat.columns import Floats
from batchshop.models.arrangement import Arrangement
from batchshop.models.cpsat.model import read_arrangement
from batchshop.models.cpsat.solver import ModelSolver
from batchshop.models.solving.solver import Query

_PIECE_SECONDS = 0.1
_FIRST_SIZE, _LEAST_SIZE = 30.0, 4.0  # operations
_GROWTH, _SHRINKAGE = 1.08, 0.8


class PieceSolver(ModelSolver):
    def minimise(self, query: Query) -> bool:
        """Pieces grow while CP-SAT finishes them, and else shrink."""
        deadline, chosen = time.monotonic() + query.seconds, self.sums[query.objective]
        rng, plan = np.random.default_rng(self._budget.seed), query.start
        whole, sizes = self.model_for(replace(query, start=None)), [_FIRST_SIZE, _FIRST_SIZE]
        while plan and (left := deadline - time.monotonic()) > 0:
            kind, model = int(rng.integers(2)), whole.clone()
            self._hold(model, plan, self._ranks(plan, bool(kind), rng) >= sizes[kind])
            solver = self._new_solver(min(left, _PIECE_SECONDS), workers=1)
            parameters = solver.parameters
            parameters.random_seed = int(rng.integers(2**31))
            parameters.cp_model_probing_level = parameters.symmetry_level = 0
            parameters.linearization_level -= 1
            parameters.max_presolve_iterations = 1
            status = solver.solve(model)
            factor = _GROWTH if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE) else _SHRINKAGE
            sizes[kind] = min(max(sizes[kind] * factor, _LEAST_SIZE), len(self.variables.start))
            if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                plan = read_arrangement(self.variables, solver.value)
                query.on_found(plan)
                whole.add(chosen.expression <= solver.value(chosen.expression))
        return False

    def _ranks(self, plan: Arrangement, is_by_job: bool, rng: np.random.Generator) -> Floats:
        """Rank the operations by how near they are to a random one. The first are the piece."""
        flat = self.variables.flat
        middles = np.full(flat.operation_count, np.inf)
        for run in (run for runs in plan for run in runs):
            middles[list(run.operations)] = (run.start + run.end) / 2
        distances = np.abs(middles - rng.choice(middles[np.isfinite(middles)]))
        if is_by_job:
            nearest = np.minimum.reduceat(distances, flat.jobs.first)
            nearest += rng.exponential(np.median(nearest) + 1, len(nearest))
            distances = nearest[flat.operations.job]
        ranks: Floats = np.searchsorted(np.sort(distances), distances).astype(float)
        return ranks

    def _hold(self, model: cp_model.CpModel, plan: Arrangement, is_held: NDArray[np.bool_]) -> None:
        v = self.variables
        for machine, runs in enumerate(plan):
            batches = [own for run in runs if (own := [o for o in run.operations if is_held[o]])]
            model.add_bool_and(v.uses[o][machine] for batch in batches for o in batch)
            for earlier, later in pairwise(batches):
                model.add(v.end[earlier[0]] <= v.start[later[0]])
            for one, other in (pair for batch in batches for pair in pairwise(batch)):
                model.add(v.start[one] == v.start[other])
