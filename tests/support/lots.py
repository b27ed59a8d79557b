"""An order in lots, as an export gives it."""

from batchshop import Job, Machine, Operation, Problem


def in_lots(*sizes, numbers=None, **fields):
    """The order W, in lots of an hour that are due at once. A single size leaves it whole."""
    details = {"Part": "P", "Metres": "3400 (whole order)", "Qty (order)": str(sum(sizes))}
    steps = [Operation({"Oven": 60})]
    lots = [
        Job(
            f"W/{n}", steps, size, due=0, order="W", details={"Qty": str(size), **details}, **fields
        )
        for n, size in zip(numbers or range(1, len(sizes) + 1), sizes, strict=True)
    ]
    jobs = lots if numbers or len(sizes) > 1 else [Job("W", steps, sizes[0], due=0)]
    return Problem([Machine("Oven", 150)], jobs, objectives=["order_tardiness"], time_unit="min")
