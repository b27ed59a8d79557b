"""Against a real scheduler and worker processes on loopback."""

from functools import partial

import dask
import pytest
from distributed import LocalCluster

import batchshop
from batchshop import InputError
from tests.support import contenders, works
from tests.support.shops import saw_and_oven


@pytest.fixture(scope="module")
def address():
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0"
        ) as cluster,
    ):
        yield cluster.scheduler_address


def test_a_cluster_gives_the_same_runs_as_this_machine(address, tmp_path, monkeypatch):
    # The workers started elsewhere, so these relative paths mean nothing to them.
    monkeypatch.chdir(tmp_path)
    batchshop.write(batchshop.read("foundry"), "shop.json")
    here, there = (
        batchshop.bench(
            "shop.json", "search", folder, seeds=3, iterations=3000, scheduler=scheduler
        ).rows
        for folder, scheduler in (("here", None), ("there", address))
    )
    assert [row["value"] for row in here] == [row["value"] for row in there] != [None] * 3
    assert len(list(tmp_path.glob("there/runs/shop/search/*.result.json"))) == 3


@pytest.mark.parametrize(
    ("how", "status"), [("hang", "hung"), ("die", "crashed"), ("kill the worker", "lost")]
)
def test_a_bad_run_is_recorded_and_the_rest_go_on(address, tmp_path, how, status):
    methods = {"bad": partial(contenders.misbehave, how=how)}
    rows = batchshop.bench(
        saw_and_oven(), methods, tmp_path, seeds=5, hung_after=4, scheduler=address
    ).rows
    assert [row["status"] for row in rows] == ["feasible", status, *["feasible"] * 3]


def test_a_wrong_address_is_explained(tmp_path):
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        batchshop.bench(saw_and_oven(), "search", tmp_path, scheduler="nonsense://127.0.0.1:1")


def test_what_ifs_run_on_a_cluster(address):
    problem = works.works(works.order("A", works.DAY), works.order("B", works.DAY))
    plan, settings = works.planned(problem), {"seeds": 1, **works.QUICK}
    found = batchshop.what_if(problem, plan, "down Oven for 8 h", scheduler=address, **settings)
    assert [own.figures["late orders"] for own in found.scenarios] == [[0], [1]]
