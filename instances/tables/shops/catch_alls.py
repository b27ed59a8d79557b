"""Turns the changeover rows of one machine into setups: as pairs, or with `*` kept as it is."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain, islice, product

from batchshop.core.errors import InputError, brief
from batchshop.core.problem.setups import Family
from batchshop.core.problem.shop import ANY_FAMILY, Setup
from batchshop.instances.tables.records.facts import Records, agreed
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.vocabulary.columns import scalars

ENDS = ("from", "to")
AMOUNTS = [name for name in scalars(Setup) if name not in ENDS]
Pair = tuple[Family, Family]
Setups = tuple[Setup, ...]
_MOST_EXCEPTIONS = 2_000_000


class SetupRows:
    """The rows that hold for some machines, in the sheet's order. `machine` is one of those."""

    def __init__(
        self,
        rows: Records,
        machine: str,
        is_any: Callable[[Record, str], bool],
        closeness: Callable[[Record], int],
    ) -> None:
        self._owner, self._closeness = f"this setup of machine {brief(machine)}", closeness
        self._rows = rows
        self._stars = {id(row): (is_any(row, "from"), is_any(row, "to")) for row in rows}
        self._wild = [row for row in rows if any(self._stars[id(row)])]
        self.has_stars = bool(self._wild)
        self.is_saved = self.has_stars and all(row.flag("catch_all") for row in self._wild)
        """The rows were written from `catch_all_setups`, and mean just what those do."""

    def spread(self, family_count: int) -> int:
        """Return about how many pairs the rows with a `*` stand for."""
        return sum((family_count + 1) ** sum(self._stars[id(row)]) for row in self._wild)

    def as_pairs(self, families: Sequence[Family], initial: Family) -> Setups:
        """`*` is any other family that the machine may see, or none. A named pair overrides it."""
        pairs: dict[Pair, list[Record]] = defaultdict(list)
        befores = dict.fromkeys([*families, initial, None])
        for row in self._rows:
            from_any, to_any = self._stars[id(row)]
            for first, second in product(
                befores if from_any else [row.text("from")],
                families if to_any else [row.text("to")],
            ):
                if first != second or not (from_any or to_any):
                    pairs[first, second].append(row)
        is_matrix = any(row.sheet.grid.numbers for row in self._rows[:1])
        setups = (self._setup(pair, own) for pair, own in pairs.items())
        return tuple(setup for setup in setups if setup.time or setup.forbidden or not is_matrix)

    def as_catch_alls(self, families: Collection[Family]) -> tuple[Setups, Setups]:
        """Return the pairs and the catch-alls that mean the same between these families."""
        groups: dict[tuple[bool, bool], dict[Pair, list[Record]]] = defaultdict(dict)
        catch_alls: dict[tuple[object, Family, Family], list[Record]] = {}
        for row in self._rows:
            stars = self._stars[id(row)]
            first, second = (
                ANY_FAMILY if s else row.text(e) for e, s in zip(ENDS, stars, strict=True)
            )
            (own := groups[stars].setdefault((first, second), [])).append(row)
            if any(stars):
                catch_alls[stars, first, second] = own
        pairs = groups[False, False]
        leaving = {a: self._ruling(own)[0] for (a, _), own in groups[False, True].items()}
        entering = {b: self._ruling(own)[0] for (_, b), own in groups[True, False].items()}
        places = {id(row): place for place, row in enumerate(self._rows)}
        spelt_from = self._spelt_out(leaving, entering, families)
        spelt_to = self._spelt_out(entering, leaving, families)
        for family in spelt_from:
            del catch_alls[(False, True), family, ANY_FAMILY]
        for family in spelt_to:
            del catch_alls[(True, False), ANY_FAMILY, family]
        every = chain(
            ((a, b) for a, others in spelt_from.items() for b in others),
            ((a, b) for b, others in spelt_to.items() for a in others),
            self._odd_pairs(
                [row for a, row in leaving.items() if a in families and a not in spelt_from],
                [row for b, row in entering.items() if b in families and b not in spelt_to],
                places,
            ),
        )
        odd = [] if self.is_saved else list(islice(every, _MOST_EXCEPTIONS))
        if len(odd) == _MOST_EXCEPTIONS:
            raise InputError(
                f"{self._wild[0].place('')}: rows to * and rows from * overrule each other in "
                f"over {_MOST_EXCEPTIONS:,} pairs. Give both sorts for the same place, and one "
                "cost for one time."
            )
        for first, second in (pair for pair in odd if pair[0] != pair[1] and pair not in pairs):
            rivals = filter(None, (leaving.get(first), entering.get(second)))
            pairs[first, second] = sorted(rivals, key=lambda row: places[id(row)])
        return (
            tuple(self._setup(pair, own) for pair, own in pairs.items()),
            tuple(self._setup(key[1:], own) for key, own in catch_alls.items()),
        )

    def _spelt_out(
        self, rows: dict[Family, Record], rivals: dict[Family, Record], families: Collection[Family]
    ) -> dict[Family, list[Family]]:
        """Return the rows that are better listed as pairs, each with the families that it may rule.

        Those are rows that closer rivals mostly overrule, and rows of a family that is really
        called `*`, which a catch-all cannot name.
        """
        spelt: dict[Family, list[Family]] = {}
        for level in () if self.is_saved else sorted(set(map(self._closeness, rows.values()))):
            closer = {
                f: r for f, r in rivals.items() if f in families and self._closeness(r) > level
            }
            amounts = sorted(map(_amounts, closer.values()))
            others = [family for family in families if family not in closer]
            spelt |= {
                family: others
                for family, row in rows.items()
                if self._closeness(row) == level
                and (family == ANY_FAMILY or bisect_left(amounts, _amounts(row)) > len(others))
            }
        return spelt

    def _odd_pairs(
        self, leaving: Records, entering: Records, places: dict[int, int]
    ) -> Iterator[Pair]:
        """Yield the pairs in which the lesser of `a` to `*` and `*` to `b` holds.

        Among catch-alls the greater always does. In a sheet the closer row holds, and of two that
        are as close and as long, the first.
        """
        by_closeness: dict[int, list[Record]] = defaultdict(list)
        for row in sorted(entering, key=_amounts):
            by_closeness[self._closeness(row)].append(row)
        for row, (closeness, others) in product(leaving, by_closeness.items()):
            amounts, place = _amounts(row), places[id(row)]
            low, high = (
                find(others, amounts, key=_amounts) for find in (bisect_left, bisect_right)
            )
            if closeness == self._closeness(row):
                first, last = (
                    find(others, amounts[:2], key=lambda other: _amounts(other)[:2])
                    for find in (bisect_left, bisect_right)
                )
                odd = chain(
                    (other for other in others[first:low] if places[id(other)] < place),
                    (other for other in others[high:last] if places[id(other)] > place),
                )
            else:
                odd = chain(others[:low] if closeness > self._closeness(row) else others[high:])
            yield from ((row.text("from"), other.text("to")) for other in odd)

    def _setup(self, pair: Pair, rows: Records) -> Setup:
        return Setup(*pair, **agreed(self._ruling(rows), AMOUNTS, self._owner))

    def _ruling(self, rows: Records) -> Records:
        """Of `a` to `*` and `*` to `b`, which say nothing against each other, the worse holds."""
        if len(rows) == 1:
            return rows
        ranks = [(-sum(self._stars[id(row)]), self._closeness(row)) for row in rows]
        top = max(ranks)
        best = [row for row, rank in zip(rows, ranks, strict=True) if rank == top]
        return [max(best, key=lambda row: _amounts(row)[:2])] if top[0] else best


def _amounts(row: Record) -> tuple[bool, float, float]:
    return row.flag("forbidden"), row.number("time") or 0, row.number("cost") or 0
