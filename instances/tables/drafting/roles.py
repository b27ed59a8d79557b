"""What a column or a sheet may turn out to be, and how much a title speaks for that."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from batchshop.instances.tables.drafting.spots import Spot
from batchshop.instances.tables.drafting.wording import Wording
from batchshop.instances.tables.vocabulary.layouts import Layout

_NEUTRAL = frozenset({"id", "filler", "per"})
_UNKNOWN_WORD, _OTHER_WORD, _ASIDE = 0.4, 1.3, 4.5


class Role(NamedTuple):
    """`cues` are such as 'most+wait:6 least:-4': a title's concepts, and what they count.

    The best cue counts, and every negative one. Other concepts count against the role, unless they
    are `beside`. Columns of one `domain` hold the same names, and `miss` is the cost if not.
    """

    name: str
    look: Callable[[Spot], float]
    cues: str
    beside: str = ""
    domain: str = ""
    miss: float = 0
    prior: float = 0


class Kind(NamedTuple):
    """Each of `needs` lists roles of which one must be there. They must outweigh `doubt`."""

    name: str
    layout: Layout
    cues: str
    roles: Sequence[Role]
    needs: Sequence[str]
    doubt: float
    most: int = 1


@lru_cache(maxsize=256)
def _parsed(cues: str) -> list[tuple[frozenset[str], float]]:
    pairs = (cue.split(":") for cue in cues.split())
    return [(frozenset(concepts.split("+")), float(weight)) for concepts, weight in pairs]


def title_odds(wording: Wording, cues: str, beside: str = "") -> float:
    met = [(concepts, weight) for concepts, weight in _parsed(cues) if concepts <= wording.concepts]
    allowed = _NEUTRAL.union(beside.split())
    against = sum(weight for _, weight in met if weight < 0)
    if found := [w - _unexplained(wording, allowed | concepts) for concepts, w in met if w > 0]:
        return max(found) + against
    others = [w.concepts for w in wording.words if w.concepts and not w.concepts & _NEUTRAL]
    if any(concepts == {"aside"} for concepts in others):
        return against - _ASIDE
    # Trades use words in their own ways, so the cells may still outweigh this.
    return against - _OTHER_WORD * any(allowed.isdisjoint(concepts) for concepts in others)


def _unexplained(wording: Wording, allowed: frozenset[str]) -> float:
    return sum(
        _ASIDE if word.concepts == {"aside"} else _OTHER_WORD if word.concepts else _UNKNOWN_WORD
        for word in wording.words
        if allowed.isdisjoint(word.concepts)
    )
