import msgspec

from batchshop import Job, Machine, Operation, Problem
from batchshop.core.flat.scale import Scale
from batchshop.core.problem.census import time_denominator


def test_the_copy_in_whole_numbers_is_the_problem_that_a_user_would_build():
    def shop(time, size):
        oven = Machine("oven", capacity=size(2.5), available=[(time(0.5), time(90))])
        steps = [Operation({"oven": time(1.5)}), Operation({"oven": time(2)}, max_wait=time(0))]
        jobs = [Job("a", steps, size=size(1), due=time(7.5))]
        return Problem([oven], jobs, tariff=[(0, 0.3), (time(4.5), 0.1)])

    original = shop(lambda time: time, lambda size: size)
    before = msgspec.json.encode(original)
    scaled = Scale.of(original, []).problem()
    assert scaled == shop(lambda time: 2 * time, lambda size: 2 * size)
    assert hash(scaled) == hash(scaled.replace())
    assert time_denominator(scaled) == 1
    assert msgspec.json.encode(original) == before
