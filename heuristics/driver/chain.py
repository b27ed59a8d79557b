"""What every specialised annealer shares with the code that cools it."""

from batchshop.heuristics.runtime.compiling import inlined
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Row


class Chain(Row):
    stream: RandomStream
    temperature: float
    cost: float
    best: float
    tried: float
    evaluated: float
    accepted: float
    worsened: float  # accepted moves that raised the cost
    loss: float  # by so much in all


@inlined
def count_acceptance(chain: Chain, cost: float) -> None:
    chain.accepted += 1
    if cost > chain.cost * (1 + 1e-12):
        chain.worsened += 1
        chain.loss += cost - chain.cost
    chain.cost = cost
