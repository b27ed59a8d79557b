"""How much an order's lateness counts, from a priority that is a word, a rank or a letter."""

import re
from collections.abc import Collection, Mapping

from batchshop.instances.tables.vocabulary.units import squeezed

_WORDS = {
    1: "lowest verylow low noturgent niedrig basse baja",
    2: "normal medium standard regular mittel moyenne media",
    4: "high hoch haute alta",
    8: "urgent rush hot critical highest veryhigh veryurgent expedite dringend eilt urgente",
}
_WEIGHTS = {word: weight for weight, words in _WORDS.items() for word in words.split()}
_RANK = re.compile(r"(?:p(?:rio)? ?)?(\d{1,9})|([a-z])", re.IGNORECASE)


def weights_by_word(texts: Collection[str]) -> Mapping[str | None, int] | None:
    """An empty cell, under None, is normal."""
    words = {text: squeezed(re.sub(r"^\d+\W+", "", text)) for text in texts}  # as in '1 - High'
    if not all(word in _WEIGHTS for word in words.values()):
        return None
    return {None: _WEIGHTS["normal"], **{text: _WEIGHTS[word] for text, word in words.items()}}


def weights_by_rank(
    texts: Collection[str], is_lowest_first: bool = True
) -> Mapping[str | None, int] | None:
    """An empty cell counts once, the last rank twice, and each before it once more."""
    ranks = {}
    for text in texts:
        if not (match := _RANK.fullmatch(text)):
            return None
        ranks[text] = int(match[1]) if match[1] else ord(match[2].lower())
    in_order = sorted(set(ranks.values()), reverse=is_lowest_first)
    weights = {rank: weight for weight, rank in enumerate(in_order, 2)}
    return {None: 1, **{text: weights[rank] for text, rank in ranks.items()}}
