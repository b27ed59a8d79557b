"""Finds each order's routing: by its own number, by the routing that it names, or by its part."""

from collections import defaultdict
from collections.abc import Iterator

from batchshop.core.errors import brief, listing
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.spelling import Index
from batchshop.instances.tables.columns.reports import setting
from batchshop.instances.tables.records.facts import Records, grouped
from batchshop.instances.tables.records.record import Record

_Variants = Index[list[Record]]


def filled_down(records: Records, owner: str) -> list[Record]:
    """Tidy lists name a job, a part or a step only in its first row."""
    done = list(records[:1])
    for record in records[1:]:
        own, above = record.values, done[-1].values
        columns = [owner] * (owner not in own)
        is_same_work = own.get("operation", above.get("operation")) == above.get("operation")
        if own.get(owner, above.get(owner)) == above.get(owner) and is_same_work:
            columns += ["step"] * ("step" not in own)
        if repeated := {column: above[column] for column in columns if column in above}:
            record.remark(next(iter(repeated)), "the empty cell repeats the one above.")
        done.append(record.changed(repeated) if repeated else record)
    return done


class Routings:
    def __init__(self, records: Records, orders: Records, choice: str | None) -> None:
        self._orders, self._choice = orders, choice
        keys = [key for key in ("job", "routing", "part") if key in records[0].sheet.columns]
        self._keys = [key for key in keys if any(key in order for order in orders)] or keys
        if len(self._keys) == 1:
            records = filled_down(records, self._keys[0])
        # A row belongs to the most particular thing that it names.
        owned: dict[str, list[Record]] = defaultdict(list)
        for record in records:
            if owner := next((key for key in self._keys if key in record), None):
                owned[owner].append(record)
            else:
                record.has(self._keys[-1])
        self._routes = {key: Index(grouped(owned[key], key)) for key in self._keys}
        self._by_part = Index(grouped(owned["routing"], "part"))
        self._variants: dict[tuple[int, str], _Variants] = {}

    def routes(self) -> Iterator[tuple[Record, Records]]:
        routes = [self._route_of(order) for order in self._orders]
        distinct = {id(route): route for route in routes if route}
        counts = {k: len({own.step or own.row.number for own in r}) for k, r in distinct.items()}
        require_within_limits(
            operations=sum(counts[id(route)] for route in routes if route),
            options=sum(len(route) for route in routes if route),
        )
        seen = set()
        for order, route in zip(self._orders, routes, strict=True):
            if (name := order.text("job")) in seen:
                order.blame("job", f"{brief(name)} is listed twice. Give each its own name.")
            elif route:
                yield order, route
            elif route is None and order.has(key := self._lacking_key(order)):
                known = self._routes[key].entries
                order.blame_name(key, "there is no routing for", order.text(key), known)
            seen.add(name)

    def _lacking_key(self, order: Record) -> str:
        is_named = "routing" in self._keys and "routing" in order
        return "routing" if is_named else self._keys[-1]

    def _route_of(self, order: Record) -> Records | None:
        """Empty if that is at fault."""
        for key in self._keys:
            if route := self._routes[key].get(order.text(key)):
                if key == "routing":
                    return self._of_its_part(order, route)
                return self._one_of_several(order, route)
        route = None if "routing" in order else self._by_part.get(order.text("part"))
        return route and self._one_of_several(order, route)

    def _split(self, route: Records, column: str) -> _Variants:
        """A row without a name goes with the one above."""
        if (id(route), column) not in self._variants:
            groups: dict[str, list[Record]] = defaultdict(list)
            name = next(filter(None, (record.text(column) for record in route)), "")
            for record in route:
                groups[name := record.text(column) or name].append(record)
            self._variants[id(route), column] = Index(dict(groups))
        return self._variants[id(route), column]

    def _of_its_part(self, order: Record, route: Records) -> Records:
        """Each part may number its routings from 1."""
        parts, part = self._split(route, "part"), order.text("part")
        if own := parts.get(part):
            return own
        first, *others = parts.entries.values()
        if not self._by_part.get(part) and all(_steps(own) == _steps(first) for own in others):
            return first
        names = listing(map(brief, parts.entries), 3)
        fault = f"routing {brief(order.text('routing'))} is that of {names}, and not of this part."
        order.blame("routing", f"{fault} Mend either.")
        return []

    def _one_of_several(self, order: Record, route: Records) -> Records:
        variants = self._split(route, "routing")
        if len(variants.entries) == 1:
            return route
        if own := variants.get(order.text("routing")):
            return own
        names = list(variants.entries)
        if not self._choice:
            what = (
                f"there are the routings {listing(map(brief, names), 3)}, and the order names "
                "none, so the first holds. A column 'routing' on orders or parts chooses."
            )
            order.sheet.reports.guess(order.place("part"), what, setting("routing"), "first")
        return variants.entries[names[-(self._choice == "last")]]


def _steps(route: Records) -> list[dict[str, object]]:
    return [{column: v for column, v in own.values.items() if column != "part"} for own in route]
