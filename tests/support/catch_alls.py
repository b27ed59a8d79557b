"""Says a tiny shop's changeovers again with catch-all rows, so that it stays the same shop."""

from itertools import product

_CLASSES = [None, "a", "b", "c"]
_FREE = {"time": 0, "cost": 0, "forbidden": False}


def with_catch_alls(content, rng):
    return content | {"machines": [_restated(machine, rng) for machine in content["machines"]]}


def _restated(machine, rng):
    pairs = {
        (row["from"], row["to"]): {key: row.get(key, free) for key, free in _FREE.items()}
        for row in machine.get("setups", ())
    }
    changes = [pair for pair in pairs if pair[0] != pair[1]]
    general = {
        rng.choice([(before, "*"), ("*", after), ("*", "*")]): pairs[before, after]
        for before, after in rng.sample(changes, min(3, len(changes)))
    }
    exceptions = {
        pair: pairs.get(pair, _FREE)
        for pair in product(_CLASSES, repeat=2)
        if any(own != pairs.get(pair, _FREE) for own in _implied(general, *pair))
    }
    return machine | {"setups": _rows(exceptions), "catch_all_setups": _rows(general)}


def _implied(general, before, after):
    """Return what the catch-all rows may give a pair: two of them can be equally bad."""
    if before == after:
        return [_FREE]
    sides = [general[key] for key in ((before, "*"), ("*", after)) if key in general]
    if not sides:
        return [general.get(("*", "*"), _FREE)]
    worst = max((own["forbidden"], own["time"]) for own in sides)
    return [own for own in sides if (own["forbidden"], own["time"]) == worst]


def _rows(changeovers):
    return [{"from": before, "to": after, **own} for (before, after), own in changeovers.items()]
