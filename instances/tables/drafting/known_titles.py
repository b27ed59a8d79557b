"""What the reader makes of a title by itself."""

from batchshop.instances.tables.vocabulary.layouts import Layout
from batchshop.instances.tables.vocabulary.units import squeezed


def known_column(title: str, layout: Layout) -> tuple[int, str]:
    """Return the title's rank among its column's names, and that column, or an empty name."""
    return min(layout.meanings(title), default=(0, ""))


def says_itself(title: str, layout: Layout) -> bool:
    """Whether the title carries a name of the user's, as in 'capacity: Ports'."""
    first, colon, _ = title.partition(":")
    return bool(colon) and squeezed(first) in ("uses", "detail", "stepdetail", *layout.prefixes)
