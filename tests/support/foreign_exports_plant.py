"""A random plant, as rows of fields for each kind of sheet. Times are in minutes."""

from datetime import datetime, timedelta
from random import Random

START = datetime(2027, 3, 1)
_CENTRES = ("CUT", "PREP", "HEAT", "FIN", "QA")
_OPERATIONS = ("Cut blanks", "Prepare", "Treat", "Finish", "Inspect")
_BATCHING = "HEAT"
_CLASSES = ("Pale", "Medium", "Dark")


def plant_rows(rng: Random, order_count: int, has_recipes: bool) -> dict[str, list[dict]]:
    recipes = [
        {"recipe": f"R{410 + 7 * k}", "load": 30 * rng.randint(4, 16), "class": _CLASSES[k % 3]}
        for k in range(6)
    ]
    tools = [
        {"tool": f"T-{70 + k}", "count": rng.randint(1, 3), "turnaround": 30 * rng.randint(1, 4)}
        for k in range(5)
    ]
    parts = [_part(rng, k) | {"recipe": recipes[k % 6]["recipe"]} for k in range(10)]
    routes = {
        part["part"]: _route(rng, recipes[k % 6], tools[k % 5], has_recipes)
        for k, part in enumerate(parts)
    }
    machines = [_machine(rng, centre, k) for centre in _CENTRES for k in (1, 2)]
    orders = _orders(rng, order_count, parts, recipes)
    return {
        "orders": orders,
        "parts": parts,
        "recipes": recipes,
        "tools": tools,
        "machines": machines,
        "routings": [part | step for part in parts for step in routes[part["part"]]],
        "order steps": [order | step for order in orders for step in routes[order["part"]]],
        "resources": [{"resource": "Operators", "count": 6}, {"resource": "Fitters", "count": 2}],
        "changeovers": [
            {"centre": _BATCHING, "before": a, "next": b, "change": 15 * rng.randint(2, 6)}
            for a in _CLASSES
            for b in _CLASSES
            if a != b
        ],
        "customers": [{"_customer": f"C{100 + k}"} for k in range(8)],
        "stock": parts,
        "bom": [part | {"_position": 10 * k} for part in parts for k in (1, 2, 3)],
        **_calendars(rng, machines),
    }


def _part(rng, number):
    weight = round(rng.uniform(0.5, 9), 2)
    return {
        "part": f"P-{2100 + 13 * number}",
        "routing": f"RT{number + 1:02}",
        **{"weight": weight, "each_weight": weight, "area": round(rng.uniform(0.05, 0.3), 2)},
        **{"slots": rng.randint(1, 2), "class": _CLASSES[number % 3]},
    }


def _route(rng, recipe, tool, has_recipes):
    steps = []
    for centre, operation in zip(_CENTRES, _OPERATIONS, strict=True):
        if centre in ("FIN", "QA") and rng.random() < 0.3:
            continue
        step = {"step": 10 * len(steps) + 10, "operation": operation, "centre": centre}
        step |= {"machine": f"{centre[0]}M-1", "any": 15 * rng.randint(2, 9), "blocks": False}
        if centre == _BATCHING:
            step |= {"recipe": recipe["recipe"], "max_wait": 60 * rng.choice([24, 48, 72])}
            step |= {"wait_from": 10, "fixed": None if has_recipes else recipe["load"]}
        else:
            step |= {"setup": 15 * rng.randint(1, 3), "fixed": 15 * rng.randint(1, 3)}
            step |= {"each": 0.6 * rng.randint(1, 8), "per_kg": rng.randint(5, 30) / 100}
            step |= {"rate": 20 * rng.randint(2, 9), "crew": rng.randint(1, 2)}
            step |= {"blocks": centre == "CUT", "recipe": None}
        step["tool"] = tool["tool"] if centre in ("PREP", _BATCHING) else None
        step["min_wait"] = 120 if steps and steps[-1]["centre"] == _BATCHING else None
        steps.append(step)
    return steps


def _machine(rng, centre, number):
    row = {"machine": f"{centre[0]}M-{number}", "centre": centre, "shift": f"CAL{number}"}
    row |= {"power": rng.randint(5, 40), "efficiency": rng.choice([80, 85, 90, 95])}
    row |= {"cleanup": 5 * rng.randint(3, 8), "pause": centre != _BATCHING}
    if centre == _BATCHING:
        row |= {"capacity": 300 * number + 200, "least": 50 * number, "bed": 6.5 * number}
        row |= {"ports": 24 * number + 24, "pieces": 50 * number, "power": 120 * number}
    return row | {"unattended": centre == _BATCHING}


def _orders(rng, count, parts, recipes):
    first = rng.choice(["WO-", "100", "J27/"])
    orders = []
    for k in range(count):
        release = START + timedelta(days=rng.randint(0, 14))
        order = rng.choice(parts) | {"job": f"{first}{4001 + k}", "qty": rng.randint(4, 40)}
        order |= {"release": release, "due": release + timedelta(days=rng.randint(4, 16))}
        order |= {"size": rng.randint(110, 480), "priority": rng.randint(1, 3)}
        orders.append(order | {"recipe": rng.choice(recipes)["recipe"]})
    for k in range(2, count, 7):
        *feeders, assembly = orders[k - 2 : k + 1]
        assembly["after"] = ", ".join(feeder["job"] for feeder in feeders)
        for feeder in feeders:
            feeder["into"] = assembly["job"]
            assembly["due"] = max(assembly["due"], feeder["due"] + timedelta(days=3))
    return orders


def _calendars(rng, machines):
    hours = {"days": "Mon-Fri", "jours": "Lun-Ven", "opens": "06:00", "closes": "22:00"}
    hours |= {"period": "06:00-22:00", "resource": "Operators", "staff": 4}
    stops = [START + timedelta(days=rng.randint(1, 20), hours=8) for _ in range(3)]
    return {
        "shifts": [machine | hours for machine in machines],
        "holidays": [{"date": START + timedelta(days=days)} for days in (25, 28, 63)],
        "downtime": [
            rng.choice(machines) | {"begins": stop, "ends": stop + timedelta(hours=6)}
            for stop in stops
        ],
        "tariff": [
            {"opens": "06:00", "closes": "22:00", "price": 0.24},
            {"opens": "22:00", "closes": "06:00", "price": 0.13},
        ],
    }
