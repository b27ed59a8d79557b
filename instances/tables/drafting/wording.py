"""Takes a title apart into words, and tells what they speak of and which units they name."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from batchshop.instances.tables.drafting.lexicon import MEASURES, QUALIFIERS, THINGS, UNITS
from batchshop.instances.tables.drafting.plain_words import unaccented

_LONGEST_TITLE = 120
_SLASHED = re.compile(r"\b(m/c|w/c|w/o|p/n|c/o|s/u|u/m|t/c)(?=s?\b)|\by/n\b", re.IGNORECASE)
_SIGNS = {
    "#": " no ",
    "n°": " numero ",
    "°c": " deg ",
    "°f": " deg ",
    "°": " deg ",
    "/": " per ",
    "€": " eur ",
}
_SIGNS |= {
    f" {left}{unit}{right}": f" {word} "
    for left, right in ("()", "[]")
    for unit, word in (("s", "sec"), ("h", "hr"), ("min", "minute"))
}
_SIGNS |= {"£": " gbp ", "$": " usd "}
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"(?<![a-z])(?:m|dm|ft|in)[23](?!\d)|[^\W\d_]+|\d+")
_DIVISORS = {"days", "piece", "part", "load", "pass", "shift", *UNITS}
_SHORT_PARTS = {"no", "id", "nr", "dt", "cd", "op", "wo", "wc", "mc", "pc", "hr", "kg", "wt", "to"}
_UNIT_OF = {
    word: (dimension, unit)
    for dimension, units in UNITS.items()
    for unit, words in units.items()
    for word in words.split()
}


def _concepts_by_word() -> dict[str, frozenset[str]]:
    found = defaultdict(set)
    for concept, words in (THINGS | MEASURES | QUALIFIERS).items():
        for word in words.split():
            found[word].add(concept)
    for word, (dimension, _) in _UNIT_OF.items():
        found[word].add(dimension)
    return {word: frozenset(concepts) for word, concepts in found.items()}


def _concepts_by_consonants() -> dict[str, frozenset[str]]:
    """Field names drop their vowels, as in RLS_DT."""
    found: dict[str, frozenset[str]] = defaultdict(frozenset)
    for word, concepts in _CONCEPTS.items():
        consonants = word[0] + re.sub(r"[aeiou]|(.)(?=\1)", "", word[1:])
        if len(consonants) > 2 and word not in _UNIT_OF:
            found[consonants] |= concepts
    return dict(found)


_CONCEPTS = _concepts_by_word()
_CLIPPED = _concepts_by_consonants()


class Word(NamedTuple):
    """After 'per', a word's concepts begin with a slash: 'pcs/h' is no time."""

    text: str
    concepts: frozenset[str]
    is_divisor: bool = False


@dataclass(frozen=True)
class Wording:
    words: Sequence[Word]

    @cached_property
    def concepts(self) -> frozenset[str]:
        return frozenset(concept for word in self.words for concept in word.concepts)

    @cached_property
    def subjects(self) -> frozenset[str]:
        return self.concepts.intersection(THINGS) - {"step"}

    @property
    def is_unit(self) -> bool:
        texts = [word.text for word in self.words]
        return bool(texts) and texts[0] in _UNIT_OF and all(w.concepts for w in self.words)

    def has(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)

    def unit(self, *dimensions: str, is_divisor: bool = False) -> str:
        """The last one counts, as in 'Std time (min)' and 'Min wait h'."""
        wanted = {"/" * is_divisor + dimension for dimension in dimensions}
        named = (w.text for w in reversed(self.words) if w.text in _UNIT_OF and w.concepts & wanted)
        return next((_UNIT_OF[text][1] for text in named if _UNIT_OF[text][0] in dimensions), "")


@lru_cache(maxsize=4096)
def wording_of(title: str) -> Wording:
    text = _SLASHED.sub(lambda match: (match[1] or "").replace("/", ""), title[:_LONGEST_TITLE])
    text = unaccented(_CAMEL.sub(" ", text).replace("º", "o")).casefold()
    for sign, word in _SIGNS.items():
        text = text.replace(sign, word)
    texts = [part for word in _joined(_WORD.findall(text)) for part in _parts(word)]
    return Wording(list(_words(texts)))


def _words(texts: Sequence[str]) -> Iterator[Word]:
    is_divisor = False
    for position, text in enumerate(texts):
        concepts = _CONCEPTS.get(text) or _CLIPPED.get(text, frozenset())
        later = texts[position + 1 :]
        if text.isdigit():
            yield Word(text, frozenset({"filler"}), is_divisor)
        elif "per" in concepts and later:
            is_divisor = True
        elif is_divisor and concepts & _DIVISORS:
            yield Word(text, frozenset(f"/{concept}" for concept in concepts), True)
            is_divisor = False
        elif is_divisor and not concepts:  # as in 'Min/Panel', with the trade's word for a piece
            yield Word(text, frozenset({"/piece"}), True)
            is_divisor = False
        else:
            yield Word(text, concepts - _ruled_out(text, texts[:position], later))
            is_divisor = False


def _ruled_out(text: str, before: Sequence[str], later: Sequence[str]) -> set[str]:
    """Some short words mean one thing or another by where they stand."""
    has_unit = any(word in _UNIT_OF and word != text for word in (*before, *later))
    is_rate = bool(later) and later[0] in QUALIFIERS["per"].split()
    if text == "min":
        is_minimum = not is_rate and (bool(later and not before) or has_unit or "min" in later)
        return {"time"} if is_minimum else {"least"} if is_rate or "min" in before else set()
    if text == "std" and later and not is_rate:
        return {"time"}
    if text in ("d", "l", "s", "t", "m", "g") and later and not is_rate:
        return set(UNITS)
    if text in ("of", "de", "du", "del", "in", "a") and before and later:
        return set(_CONCEPTS[text]) - {"filler"}
    return set()


def _joined(words: list[str]) -> Iterator[str]:
    while words:
        count = next((n for n in (3, 2) if words[n - 1 :] and _stem("".join(words[:n]))), 1)
        count = count if all(word[1:] or len(words) == count for word in words[:count]) else 1
        yield "".join(words[:count])
        words = words[count:]


def _stem(word: str) -> str | None:
    plain = re.sub("(?<=[aou])e", "", word)  # as umlauts are spelt in field names
    endings = ("s", "es") if len(word) < 6 else ("s", "es", "en", "e", "n", "ed", "ing")
    stems = (word, *(word.removesuffix(end) for end in endings if word[2:]), plain)
    return next((s for s in stems if s in _CONCEPTS and (s == word or s[1:])), None)


def _parts(word: str) -> list[str]:
    """Split compounds such as 'Rüstzeit' and 'DUEDATE', and complete clipped words."""
    if stem := _stem(word):
        return [stem]
    if whole := _known_parts(word):
        return whole
    for size in range(len(word) - 3, 3, -1):
        if stem := _stem(word[-size:]):
            return [*_parts(word[:-size]), stem]
        if size > 4 and (stem := _stem(word[:size])):
            return [stem, *_parts(word[size:])]
    longer = (known for known in _CONCEPTS if len(word) > 4 and known.startswith(word))
    return [min(longer, key=len, default=word)]


def _may_be_part(word: str) -> bool:
    """Short words that set a column aside must stand alone: a barrel has no bar in it."""
    return len(word) > 2 + (_CONCEPTS.get(word) == frozenset({"aside"})) or word in _SHORT_PARTS


@lru_cache(maxsize=4096)
def _known_parts(word: str) -> list[str]:
    if stem := _stem(word):
        return [stem]
    for size in range(min(len(word) - 2, 20), 1, -1):
        head = _stem(word[:size])
        if head and (rest := _known_parts(word[size:])) and all(map(_may_be_part, (head, *rest))):
            return [head, *rest]
    return []
