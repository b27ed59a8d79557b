from collections import defaultdict

import pytest

import batchshop
from batchshop import InputError


def test_the_example_is_the_first_seed():
    example = batchshop.read("plant")
    assert example == batchshop.generate("plant", tariff=True).replace(name="plant")
    assert example.jobs != batchshop.generate("plant", seed=1).jobs


def test_large_orders_are_split_into_the_fewest_equal_lots():
    lots = defaultdict(list)
    for job in batchshop.generate("plant", jobs=300).jobs:
        lots[job.order or job.name].append(job)
    split = [own for own in lots.values() if len(own) > 1]
    assert (len(lots), len(split) > 5) == (300, True)
    for own in split:
        pieces = [int(job.details["Qty"]) for job in own]
        assert max(pieces) - min(pieces) <= 1
        assert sum(job.size for job in own) > 1200 * (len(own) - 1) >= own[0].size


def test_more_orders_take_more_days_or_more_lines():
    longer, wider = (batchshop.generate("plant", jobs=450, lines=lines) for lines in (1, 3))
    assert (len(longer.machines), len(wider.machines)) == (11, 33)
    assert [max(job.release for job in p.jobs) // 1440 for p in (longer, wider)] == [31, 9]


def test_options_change_the_rules_and_not_the_orders():
    plain = batchshop.generate("plant", jobs=40)
    hard = batchshop.generate("plant", jobs=40, tightness=200, tariff=True, peak=350)
    assert [job.replace(due=0) for job in hard.jobs] == [job.replace(due=0) for job in plain.jobs]
    assert all(a.release < a.due <= b.due for a, b in zip(hard.jobs, plain.jobs, strict=True))
    assert hard.jobs != plain.jobs
    assert hard.tariff[:3] == ((0, 0.16), (360, 0.28), (1320, 0.16))
    assert (hard.resources[0].capacity, hard.machines[2].uses) == (350, {"peak power": 140})


@pytest.mark.parametrize(
    ("options", "words"),
    [({"peak": 100}, "peak is 100"), ({"machines": 3}, "jobs, lines"), ({"tariff": 2}, "True or")],
)
def test_explains_wrong_options(options, words):
    with pytest.raises(InputError, match=words):
        batchshop.generate("plant", **options)
