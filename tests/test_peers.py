"""The peers are fair only if they are right."""

from functools import partial

import pytest

import batchshop
from batchshop.core.checker.values import measure_schedule
from benchmarks.peers import plain_cpsat, pyjobshop_peer
from benchmarks.shared_use import crewed_shop
from tests.support.shops import OPTIMA, saw_and_oven, small

SETTINGS = {"time_limit": 200, "seed": 0, "workers": 8}


@pytest.mark.parametrize(
    ("name", "objective"),
    [
        ("mixed-5", "energy"),
        ("maintenance-6x2", "energy"),
        ("arrivals-10x3", "makespan"),
        ("deteriorating-5x2x1", "makespan"),
    ],
)
def test_the_plain_cpsat_model_finds_the_known_optima(name, objective):
    schedule = plain_cpsat.solve(small(name), [objective], **SETTINGS)
    assert batchshop.check(small(name), schedule) == []
    assert measure_schedule(small(name), schedule)[objective] == pytest.approx(
        OPTIMA[name]["optimum"][objective], abs=1e-3
    )


def test_pyjobshop_runs_through_the_harness(tmp_path):
    methods = {"peer": partial(pyjobshop_peer.solve, threads=2)}
    assert batchshop.bench(saw_and_oven(), methods, tmp_path, time_limit=200).rows[0]["value"] == 56


def test_pyjobshop_keeps_to_the_crew():
    problem = crewed_shop(0, jobs=3, machines=3, operators=2)
    assert batchshop.check(problem, pyjobshop_peer.solve(problem, ["makespan"], **SETTINGS)) == []
