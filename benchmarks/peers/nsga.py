"""pymoo's NSGA-II and NSGA-III on random keys, over the decoder and archive of a paper's method."""

from importlib import import_module

import numba
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem
from pymoo.util.ref_dirs import get_reference_directions

from batchshop.core.budget import Budget
from batchshop.heuristics.kernels.state.elite import rescale
from batchshop.methods import choose
from batchshop.solving import new_task

_POPULATION = {"amoead": 40, "empga": 100, "moabc": 150, "eda-de": 160, "mode-mpc": 80}


@numba.njit("i8[::1](i8[::1], i8[::1], f8[::1], f8[::1], b1)")
def _batch_lists(order, machine, size, capacity, first_fit):
    """In order, each operation joins the first batch with room, or only ever the last."""
    genes, count = np.empty(2 * len(order), np.int64), np.zeros(len(capacity), np.int64)
    room = np.empty((len(capacity), len(order)))
    for operation in order:
        m = machine[operation]
        position = 0 if first_fit else max(0, count[m] - 1)
        while position < count[m] and room[m, position] < size[operation]:
            position += 1
        if position == count[m]:
            room[m, position], count[m] = capacity[m], count[m] + 1
        room[m, position] -= size[operation]
        genes[2 * operation], genes[2 * operation + 1] = m, 2 * position + 1
    return genes


class Keys(Problem):
    """Keys for the order, then keys for the machines."""

    def __init__(self, method, decoder):
        self.method, self.decoder, self.flat = method, decoder, method.flat
        widths = {"eda-de": len(method.random_chromosome()), "mode-mpc": self.flat.operation_count}
        width = widths.get(decoder, 2 * self.flat.operation_count)
        super().__init__(n_var=width, n_obj=len(method.objectives), xl=0.0, xu=1 - 1e-9)

    def chromosome(self, keys):
        flat, size = self.flat, self.flat.operation_count
        if self.decoder == "eda-de":
            return keys
        if self.decoder == "mode-mpc":
            return np.tile(np.argsort(keys) + 1, 2)  # Rules 3 and 4 choose the machines.
        choice = (keys[size:] * flat.operations.option_count).astype(np.int64)
        if self.decoder == "empga":
            return np.concatenate([flat.operations.job[np.argsort(keys[:size])], choice])
        order = np.argsort(
            keys[flat.jobs.first][flat.operations.job]
        )  # one job order for all stages
        machine = flat.options.machine[flat.operations.first_option + choice]
        capacity = np.where(flat.machines.batching, flat.machines.capacity, -1.0)
        return _batch_lists(order, machine, flat.operations.size, capacity, flat.one_step)

    def _evaluate(self, population, out, *arguments, **keywords):
        points = []
        for keys in population:
            self.method.decode(self.chromosome(keys))
            points.append(self.method.evaluator.evaluation.array["point"][0].tolist()[: self.n_obj])
        rescale(self.method.evaluator.elite)
        out["F"] = np.array(points)


def solve(problem, objectives, *, time_limit, seed, workers, decoder, version=2):
    choice = choose("mode-mpc:rules=34" if decoder == "mode-mpc" else decoder)
    choice.method.load(warm=True)
    task = new_task(problem, objectives, Budget(time_limit, seed=seed), None, choice.parameters)
    method, size = import_module(choice.method.module).Method(task), _POPULATION[decoder]
    keys = Keys(method, decoder)
    if version == 2:
        algorithm = NSGA2(size, eliminate_duplicates=False)
    else:
        partitions = {1: 1, 2: size - 1, 3: int((2 * size) ** 0.5) - 2}[keys.n_obj]
        directions = get_reference_directions("das-dennis", keys.n_obj, n_partitions=partitions)
        algorithm = NSGA3(directions, size, eliminate_duplicates=False)
    algorithm.setup(keys, termination=("n_gen", 10**9), seed=seed)
    algorithm.next()
    while method.has_time():
        algorithm.next()
    return method.outcome().schedules
