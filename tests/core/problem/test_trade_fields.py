"""Each fault in the fields of links, holds, loads and staff names its place and its cure."""

import pytest

from batchshop import Hold, InputError, Job, Machine, Operation, Problem, Resource, Setup, WaitLimit


def message_for(job=None, first=None, last=None, machine=None, levels=()):
    steps = [Operation({"M": 1}, **first or {}), Operation({"M": 1}, **last or {})]
    jobs = [Job("A", steps, **job or {}), Job("B", [Operation({"M": 1})], after=["A"])]
    oven = Machine("M", 5, **{"capacities": {"Ports": 2}} | (machine or {}))
    with pytest.raises(InputError) as caught:
        Problem([oven], jobs, resources=[Resource("Mould", 2, levels)])
    return str(caught.value)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ({"after": ["A"]}, "job 'A' is after itself. Take one of these links out."),
        ({"after": ["B"]}, "is after itself, by way of '"),
        ({"after": ["b"]}, "job 'A': after names 'b', which is no job. Did you mean 'B'?"),
        ({"after": [2]}, "job 'A': after holds 2. Give text, in quotes."),
        ({"wait_limits": [WaitLimit(2, 2, 1)]}, "to step 2. Give steps with from < to <= 2."),
        ({"wait_limits": [WaitLimit(0, 2, 1)]}, "from is 0. Give a step's number, from 1."),
        ({"wait_limits": [WaitLimit(1, 2, -1)]}, "entry 1 of wait_limits: max_wait is -1. Give"),
        ({"holds": [Hold("Mould", 1, 3)]}, "to step 3. Give steps with from <= to <= 2."),
        ({"holds": [Hold("Mould", 1, 1.5)]}, "entry 1 of holds: to is 1.5. Give a step's number"),
        ({"holds": [Hold("Mold", 1, 2)]}, "there is no resource 'Mold'. Did you mean 'Mould'?"),
        ({"holds": [("Mould", 1, 2)]}, "holds contains ('Mould', 1, 2). Give Hold objects."),
        ({"sizes": {"Port": 1}}, "job 'A': there is no capacity 'Port'. Did you mean 'Ports'?"),
        ({"sizes": {"Ports": 3}}, "it fits no machine: Ports 3 is over the capacity 2 of 'M'."),
        ({"setup_class": 3}, "job 'A': setup_class is 3. Give text, in quotes."),
    ],
)
def test_on_a_job(job, message):
    assert message in message_for(job)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"last": {"blocks": True}}, "job 'A', step 2: blocks lasts until the next step, and"),
        ({"first": {"blocks": "yes"}}, "job 'A', step 1: blocks is 'yes'. Use true or false."),
        (
            {"first": {"sizes": {"Ports": None}}},
            "step 1: the size of 'Ports' is None. Give a number",
        ),
        ({"machine": {"capacities": {"Ports": "2"}}}, "'M': the capacity of 'Ports' is '2'. Give"),
        ({"machine": {"min_load": 6}}, "machine 'M': min_load 6 is over capacity 5. Change one."),
        ({"machine": {"downtime": [(3, 1)]}}, "machine 'M': the downtime (3, 1) is no span. Give"),
        ({"machine": {"setups": [Setup("a", "b", forbidden="X")]}}, "forbidden is 'X'. Use true"),
        ({"levels": [(0, 3)]}, "'Mould': the level 3 from 0 is over the capacity 2. Raise"),
        ({"levels": [(2, 1), (1, 1)]}, "levels has (1, 1) after (2, 1). Let the times rise."),
        ({"levels": [(0, -1)]}, "levels holds (0, -1). Give [from, level], with both at least 0."),
    ],
)
def test_elsewhere(fields, message):
    assert message in message_for(**fields)
