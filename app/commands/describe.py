"""`batchshop describe`."""

from batchshop.commands.options import Columns, ProblemArgument, ProfileOption, StartsAt


def describe(
    problem: ProblemArgument,
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
) -> None:
    """Say how a problem is understood: its columns, units and lots, and each work centre's load."""
    from batchshop.commands.description import description
    from batchshop.commands.reading import Source

    print(description(Source(problem, column, starts_at, profile).read()))
