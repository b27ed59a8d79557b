"""The open models keep their optima, and their claims apart from the plain problem's."""

import highspy
import pyomo.environ as pyo
import pytest
from ortools.sat.python import cp_model

import batchshop
from batchshop import Batch, InputError, Job, Machine, Maintenance, Operation, Problem, Schedule
from tests.models.extended import BUILDERS, compared

both = pytest.mark.parametrize("build", BUILDERS, ids=["mip", "cpsat"])


def slow_or_fast():
    """The slow machine needs an energy of 30, and the fast one 70. All work in series takes 10."""
    machines = [Machine("Slow", power=3), Machine("Fast", power=14)]
    return Problem(machines, [Job("A", [Operation({"Slow": 10, "Fast": 5})])])


def bakery(unit=1):
    steps = [Operation({"Mixer": 5 * unit}), Operation({"Oven": 4 * unit}, label="bake")]
    others = [Job(name, [Operation({"Oven": 3 * unit})], due=5 * unit) for name in "BC"]
    return Problem([Machine("Mixer"), Machine("Oven", 2, power=1)], [Job("A", steps), *others])


def verdict(model, **settings):
    return model.solve(workers=1, **settings).extended[:3]


@pytest.mark.parametrize("seed", range(20))
def test_random_additions_agree_with_enumeration(seed):
    assert [(name, faults) for name, _, faults in compared(seed) if faults] == []


@pytest.mark.parametrize("is_listed", [False, True])
def test_a_pyomo_constraint_does_not_lose_the_optimum_to_the_horizon(is_listed):
    model = batchshop.pyomo_model(slow_or_fast(), "energy")
    late = model.start[0] >= 5
    model.mine = pyo.ConstraintList() if is_listed else pyo.Constraint(expr=late)
    if is_listed:
        model.mine.add(late)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.objective) == pytest.approx(30)


def test_a_lag_gets_room_after_the_last_due_date():
    jobs = [Job("A", [Operation({"M": 1})], due=100), Job("B", [Operation({"M": 1})])]
    model = batchshop.pyomo_model(Problem([Machine("M")], jobs), "earliness_tardiness")
    model.require(model.start_of("B") >= model.end_of("A") + 50)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.objective) == pytest.approx(0)


def test_a_moved_bound_is_warned_of_and_solved_for():
    model = batchshop.pyomo_model(slow_or_fast(), "energy")
    model.start[0].setlb(5)
    pyo.SolverFactory("highs").solve(model)
    with pytest.warns(batchshop.Notice, match="a better schedule may end later"):
        batchshop.schedule_from_model(model)
    assert verdict(model.clone()) == verdict(model) == ("optimal", 30, 30)
    assert batchshop.schedule_from_model(model).batches[0].machine == "Slow"


@both
def test_the_verdict_is_not_passed_off_as_the_plain_problems(build, tmp_path):
    model = build(bakery())
    assert (model.solve(workers=1).status, verdict(model)) == ("optimal", ("optimal", 9, 9))
    model.require(model.start_of("A", "bake") >= 100.25)
    result = model.solve(workers=1)
    assert result.extended[:3] == ("optimal", 104.25, 104.25)
    saved = batchshop.read_result(result.write(tmp_path / "result.json"), bakery())
    assert (saved.status, dict(saved.lower_bounds)) == ("feasible", {"makespan": 9})
    assert "1 added constraint, which is optimal at 104.25" in saved.notes[0]
    assert saved.method.endswith("extended")
    assert batchshop.check(bakery(), saved) == []
    model.require(model.end_of("A") <= 50)
    result = model.solve(workers=1)
    assert (result.status, result.extended.status) == ("unknown", "infeasible")


@both
def test_the_horizon_grows_until_the_value_proves_it(build):
    model = build(bakery())
    model.require(model.start_of("B") >= 30 * model.start_of("A", 2))
    assert verdict(model) == ("optimal", 153, 153)


@both
def test_nothing_is_claimed_where_no_horizon_is_enough(build):
    model = build(slow_or_fast())
    model.minimise(-model.start_of("A"))
    status, _, bound, remark = model.solve(workers=1).extended
    assert (status, bound) == ("feasible", None)
    assert "the objective may favour" in remark
    model.require(model.value_of("makespan") <= 2000)
    assert verdict(model) == ("optimal", -1995, -1995)


@both
def test_an_optimum_between_the_datas_times_is_found(build):
    model = build(bakery())
    model.require(model.start_of("B") + model.start_of("C") >= 41)
    assert verdict(model) == ("optimal", 23.5, 23.5)


@both
def test_no_symmetry_or_dominance_is_assumed(build):
    """The first twin takes the second machine, and the short batch goes before the long ones."""
    machines = [Machine(name, 1, maintenance=Maintenance(20, 2)) for name in ("M1", "M2")]
    times = {"A": 5, "B": 5, "Short": 1}
    jobs = [Job(name, [Operation({"M1": time, "M2": time})]) for name, time in times.items()]
    model = build(Problem(machines, jobs))
    for name in times:
        model.require(model.on_machine(name, "M2") == 1)
    model.require(model.start_of("B") >= model.end_of("Short"))
    model.require(model.start_of("A") >= model.end_of("B"))
    assert verdict(model) == ("optimal", 11, 11)


@both
def test_own_variables_get_values_and_a_bad_start_does_not_come_back(build):
    model = build(bakery(0.1))
    plain, worst = model.solve(workers=1), model.variable(0, 9, whole=False)
    model.require(model.same_batch("B", "C") == 0)
    for name in "BC":
        model.require(worst >= model.end_of(name) - 0.5)
    model.minimise(worst)
    assert verdict(model, start=plain) == ("optimal", 0.1, 0.1)
    assert worst.value == pytest.approx(0.1)


@both
def test_a_start_is_kept_when_there_is_no_time(build):
    model = build(slow_or_fast(), "energy")
    model.require(model.start_of("A") >= 5)
    start = Schedule([Batch("Fast", 500, 505, [("A", 1)])])
    assert model.solve(start=start, time_limit=0).extended.value <= 70


def test_native_constraints_are_in_the_users_units():
    model = batchshop.cpsat_model(bakery(0.25))
    model.native.add(model.integer(model.start_of("A")) >= 5)
    with pytest.raises(InputError, match="Multiply it by 4"):
        model.solve()
    model = batchshop.cpsat_model(bakery())
    model.native.add(model.integer(4 * model.start_of("A")) >= 201)
    model.native.add_bool_or(~model.integer(model.same_batch("B", "C")))
    result = model.solve(workers=1)
    assert (result.extended[:2], len(result.best.batches)) == (("optimal", 59.25), 4)


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".pbtxt"])
def test_a_written_model_has_the_added_constraint(suffix, tmp_path):
    model = BUILDERS[suffix == ".pbtxt"](bakery())
    model.require(model.start_of("A") >= 100.5)
    batchshop.write_model(model, path := tmp_path / f"model{suffix}")
    if suffix == ".pbtxt":
        read, solver = cp_model.CpModel(), cp_model.CpSolver()
        read.proto.parse_text_format(path.read_text())
        solver.solve(read)
        assert solver.objective_value == 109.5
    else:
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path))
        highs.run()
        assert highs.getInfo().objective_function_value == pytest.approx(109.5)


@both
@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m: m.start_of("a"), "no job 'a'. Did you mean 'A'"),
        (lambda m: m.end_of("A", 3), "no step 3. Use one of 1, bake"),
        (lambda m: m.on_machine("A", "oven"), "Did you mean 'Oven'"),
        (lambda m: m.require(m.start_of("A") > 4), "is strict"),
        (lambda m: m.require(m.start_of("A") * m.start_of("B") >= 4), "not linear"),
        (lambda m: m.require(m.start_of("A") >= 4, when=m.start_of("B")), "that is 0 or 1"),
        (lambda m: m.require(batchshop.cpsat_model(bakery()).end_of("A") >= 4), "of this model"),
        (lambda m: (m.require(m.value_of("energy") >= 9), m.solve()), "asks for more energy"),
        (lambda m: m.solve(options={"presolv": 0}), "has no option 'presolv'"),
        (lambda m: m.solve(options={"random_seed": "x"}), "refuses 'x'"),
    ],
)
def test_a_mistake_is_named(build, mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(build(bakery()))


def test_a_model_without_one_of_its_rules_is_not_solved():
    model = batchshop.pyomo_model(bakery())
    model.capacity.deactivate()
    with pytest.warns(batchshop.Notice, match="It was not widened"):
        model.late = pyo.Constraint(expr=model.start[0] >= 100)
    assert not model.capacity.active
    with pytest.raises(InputError, match="'capacity' was switched off"):
        model.solve()
