"""`batchshop describe`."""

from batchshop.commands.options import Columns, ProblemArgument, StartsAt, column_meanings


def describe(problem: ProblemArgument, column: Columns = None, starts_at: StartsAt = None) -> None:
    """Say how a problem is understood: its columns, units and lots, and each work centre's load."""
    from batchshop.commands.description import description
    from batchshop.instances.formats import read_with_sheets
    from batchshop.instances.tables.reading import Hints

    print(description(read_with_sheets(problem, Hints(column_meanings(column), starts_at))))
