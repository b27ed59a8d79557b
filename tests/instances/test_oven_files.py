import pytest

import batchshop
from batchshop import InputError, Job, Operation, Setup

TEXT = """% two jobs
l=50; a=2; m=1; n=2; s=2;
setup_costs=[|0,3,|4,0,|0,0|]; setup_times=[|0,2,|1,0,|0,0|];
min_cap=[0]; max_cap=[10]; initState=[2]; m_a_s=[|0,5|]; m_a_e=[|0,50|];
eligible_machine=[{1},{1}]; earliest_start=[0,4]; latest_end=[20,12];
min_time=[6,5]; max_time=[8,5]; size=[4,7]; attribute=[1,2];
mult_factor_total_runtime=4; mult_factor_finished_toolate=100;
mult_factor_total_setuptimes=0; mult_factor_total_setupcosts=1;
"""


def read(folder, text):
    (folder / "oven.dzn").write_text(text)
    return batchshop.read(folder / "oven.dzn")


def test_reads_and_solves_an_oven_file(tmp_path):
    problem = read(tmp_path, TEXT)
    (oven,) = problem.machines
    assert (oven.available, oven.initial_family, oven.setups[1]) == (
        ((5, 50),),
        "A2",
        Setup("A1", "A2", 2, 3),
    )
    assert problem.jobs[1] == Job("J2", [Operation({"M1": 5}, max_time=5)], 7, 1, 4, 12, "A2")
    values = batchshop.solve(problem, iterations=2000).best.values
    assert values == {"4*busy_time+100*tardy_jobs+1*setup_cost": 4 * 11 + 4}


def test_a_least_capacity_is_a_min_load(tmp_path):
    assert read(tmp_path, TEXT.replace("min_cap=[0]", "min_cap=[2]")).machines[0].min_load == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("size=[4,7]", "size=[4]", "line 6: size has 1 numbers"),
        ("setuptimes=0", "setuptimes=2", "no such measure"),
        ("attribute=[1,2];", "", "attribute is missing"),
        ("[6,5]", "[6,-5]", "holds '-5'"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TEXT.replace(old, new))
