"""No paper knows the rules of the trades, and each says which one is in its way."""

import pytest

import batchshop
from batchshop import Hold, InputError, Job, Machine, Operation, Problem, Resource, Setup, WaitLimit
from batchshop.methods import PAPER_METHODS


def shop(machine=None, job=None, step=None, levels=()):
    route = [Operation({"M": 1}, **step or {}), Operation({"N": 1})]
    return Problem(
        [Machine("M", 2, **machine or {}), Machine("N", 2)],
        [Job("J", route, due=1, **job or {}), Job("K", route)],
        resources=[Resource("R", 1, levels)],
    )


SHOPS = {
    "after": shop(job={"after": ["K"]}),
    "wait_limits": shop(job={"wait_limits": [WaitLimit(1, 2, 5)]}),
    "holds": shop(job={"holds": [Hold("R", 1, 2)]}),
    "blocks": shop(step={"blocks": True}),
    "capacities": shop({"capacities": {"Ports": 1}}, {"sizes": {"Ports": 1}}),
    "min_load": shop({"min_load": 1}),
    "downtime": shop({"downtime": [(1, 2)]}),
    "setup_class": shop(job={"setup_class": "pale"}),
    "forbidden": shop({"setups": [Setup("a", None, forbidden=True)]}, {"family": "a"}),
    "levels": shop(levels=[(0, 1), (9, 0)]),
}


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_each_rule_and_the_lateness_of_orders_is_refused_by_name(method):
    for rule, problem in SHOPS.items():
        with pytest.raises(InputError, match=f"method '{method}' does not support '{rule}'"):
            batchshop.solve(problem, method=method)
    with pytest.raises(InputError, match=f"'order_tardiness': method '{method}' minimises only"):
        batchshop.solve(shop(), "order_tardiness", method=method)
