"""A pin that cannot hold is named, with the reason and the cure."""

from pathlib import Path

import pytest

import batchshop
from batchshop import (
    Hold,
    InputError,
    Machine,
    Maintenance,
    Notice,
    Operation,
    Problem,
    Resource,
    Setup,
)
from batchshop.commands.summary import summarise
from tests.support.trades import job, pinned, plan

ROW = Path(__file__).parent.parent / "data" / "replanning" / "pins-give-up"
M, N = Machine("M"), Machine("N")
PROMPT = Operation({"N": 2}, max_wait=1)
A, B, C = (job(name, {"M": 2}, family=name) for name in "ABC")
IN_A_ROW = plan(("M", 0, 2, "A1"), ("M", 3, 5, "B1"), ("M", 6, 8, "C1"))
CROSSED = plan(("M", 0, 2, "A1"), ("M", 2, 4, "B1"), ("N", 4, 6, "B2"), ("N", 6, 8, "A2"))


def with_machine(**fields):
    return Problem([M.replace(**fields)], [A, B, C])


def solved(problem, start, method="search", **settings):
    limit = {"iterations": 2000} if method == "search" else {"time_limit": 60}
    return batchshop.solve(problem, start=start, method=method, workers=1, **limit, **settings)


@pytest.mark.filterwarnings("ignore::batchshop.Notice")
def test_a_changeover_that_precedes_the_shift():
    problem = batchshop.read(ROW / "plant.xlsx")
    start = batchshop.read_result(ROW / "swap.xlsx", problem)
    with pytest.raises(InputError) as caught:
        solved(problem, start, freeze_until="2027-01-05 09:00")
    text = str(caught.value)
    assert text.startswith("the pin on 'WO-270120/1', 'WO-270199' ('HF-1', Wed 6 Jan 06:00) cannot")
    assert "would have to begin at Wed 6 Jan 05:20, outside the machine's shift" in text
    assert text.endswith("Move it to Wed 6 Jan 06:40 or later, or take a pin out.")


PROVEN = {
    r"'B' \('M', 3\) cannot hold: its changeover of 2 after the pin on 'A'.*to 4 or later": (
        with_machine(setups=[Setup("A", "B", 2)]),
        pinned(IN_A_ROW, "A1 B1"),
    ),
    r"'B' \('M', 3\) cannot hold: its changeover after the pin on 'A'.* is 'forbidden'.*to 4 or": (
        with_machine(setups=[Setup("A", "B", forbidden=True)]),
        pinned(IN_A_ROW, "A1 B1"),
    ),
    r"order pin on 'C'.*the changeover to it on 'M' is 'forbidden'": (
        with_machine(setups=[Setup("B", "C", forbidden=True)]),
        pinned(IN_A_ROW, order="A1 B1 C1"),
    ),
    r"'C' \('M', 6\) cannot hold: after the pin on 'B'.*'maintenance' stop of 3.*to 8 or later": (
        with_machine(maintenance=Maintenance(5, 3)),
        pinned(IN_A_ROW, "A1 B1 C1"),
    ),
    r"order pin on 'A'.*order pin on 'C'.* cannot all hold: job 'C' step 1 is ready.*no window": (
        Problem([M.replace(available=[(0, 8)])], [A.replace(release=3), B, C]),
        pinned(IN_A_ROW, order="A1 B1 C1"),
    ),
    r"'B' \('M', 3\) cannot hold: it follows the order pin on 'A'.*free only from 4": (
        Problem([M], [A.replace(release=2), B, C]),
        pinned(IN_A_ROW, "B1", order="A1"),
    ),
    r"'B' \('M', 3\) cannot hold: job 'D' step 1 ends at 4 at best": (
        Problem([M, N], [A, B.replace(after=["D"]), job("D", {"N": 4})]),
        pinned(IN_A_ROW, "B1"),
    ),
    r"'B' \('N', 4\) cannot hold: job 'B' step 1 ends at 5 at best, given the pin on 'A'": (
        Problem([M, N], [A, job("B", {"M": 3}, {"N": 2})]),
        pinned(CROSSED, "A1 B2"),
    ),
    r"'B' \('M', 3\) cannot hold: job 'B' step 2 ends at 7 at best, and must by 6 \('finish_by": (
        Problem([M, N], [job("B", {"M": 2}, {"N": 2}, finish_by=6)]),
        pinned(IN_A_ROW, "B1"),
    ),
    r"'B' \('M', 3\) cannot hold: job 'B' step 2 can start at 9 at best, and must within 1 ": (
        Problem([M, N.replace(available=[(9, 20)])], [job("B", {"M": 2}, PROMPT)]),
        pinned(IN_A_ROW, "B1"),
    ),
    r"cannot all hold: by the jobs' routes and the limits on their waits": (
        Problem([M, N], [job(name, {"M": 2}, PROMPT) for name in "AB"]),
        pinned(CROSSED, order="A1 B1 A2 B2"),
    ),
    r"cannot all hold: by the jobs' routes, some load would have to wait for itself": (
        Problem([M], [job("A", {"M": 2}, {"M": 2})]),
        pinned(plan(("M", 0, 2, "A2"), ("M", 2, 4, "A1")), order="A1 A2"),
    ),
    r"order pin on 'A', 'B' \('M', 0\) cannot hold: its load mixes the families": (
        with_machine(capacity=2),
        pinned(plan(("M", 0, 2, "A1", "B1")), order="A1"),
    ),
    r"order pin on 'A' \('Gone', 0\) is on a machine that the problem lacks": (
        with_machine(),
        pinned(plan(("Gone", 0, 2, "A1")), order="A1"),
    ),
}


@pytest.mark.parametrize("message", PROVEN, ids=range(len(PROVEN)))
def test_a_plain_proof_refuses_the_pin(message):
    with pytest.raises(InputError, match=message):
        solved(*PROVEN[message])


def test_a_setup_cannot_begin_before_the_freeze():
    problem = with_machine(setups=[Setup(name, "C", 3) for name in "AB"])
    start = pinned(plan(("M", 0, 2, "A1"), ("M", 5, 7, "B1"), ("M", 6, 8, "C1")), "C1")
    with pytest.raises(InputError, match=r"begin at 3, but the machine is free only from 4"):
        solved(problem, start, freeze_until=4)


def test_a_deadline_that_no_plan_keeps_is_not_blamed_on_a_pin():
    problem = Problem([M, N], [job("A", {"M": 2}, {"N": 2}, finish_by=3)])
    result = solved(problem, pinned(IN_A_ROW, "A1"))
    assert (result.status, "pin" in " ".join(result.notes)) == ("infeasible", False)


def test_a_proof_about_other_jobs_names_the_pin_that_it_needs():
    problem = Problem([Machine("M", 3, min_load=2), N], [job(n, {"M": 3}) for n in "ABC"])
    result = solved(problem, pinned(plan(("M", 0, 3, "A1", "B1")), order="A1"))
    assert result.status == "infeasible"
    assert result.notes[1].startswith("That is so only with the order pin on 'A', 'B' ('M', 0).")


ONE_TOOL = Problem(
    [M, N],
    [job(name, {"M": 2}, {"N": 2}, holds=[Hold("Tool", 1, 2)]) for name in "AB"],
    resources=[Resource("Tool", 1)],
)


def test_the_solver_names_the_order_pins_of_a_deadlock():
    result = solved(ONE_TOOL, pinned(CROSSED, order="A1 B1 A2 B2"), "cpsat")
    assert result.status == "infeasible"
    assert "'holds' ('Tool') for 'A', 'B'; the order pin of 'A' ('M', 0), 'B'" in result.notes[0]


def test_without_a_proof_the_nearest_plan_names_the_pin():
    result = solved(ONE_TOOL, pinned(CROSSED, "A1 B1"))
    (note,) = result.notes
    assert result.status == "unknown"
    assert note.startswith("The nearest plan keeps every rule, but not the pin on 'B' ('M', 2): ")
    assert "brings the use of 'Tool' to 2" in note
    assert "more time" not in summarise(result, [])


def test_a_limit_that_gives_way_to_a_pin_says_so():
    problem = Problem([M], [A, B, job("C", {"M": 2}, finish_by=6)])
    with pytest.warns(Notice, match="a limit gives way"):
        result = solved(problem, pinned(IN_A_ROW, "B1"), freeze_until=1)
    assert result.notes[0] == "No limit would have to give way without the pin on 'B' ('M', 3)."
