"""The units that titles and cells may name."""

import re
import unicodedata

from batchshop.core.dates import SECONDS_IN


def _by_word(words: dict[str, str]) -> dict[str, str]:
    return {
        word: unit for unit, others in words.items() for word in (unit.lower(), *others.split())
    }


TIME_UNITS = _by_word(
    {
        "s": "sec secs second seconds sek",
        "min": "m mins minute minutes minuten",
        "h": "hr hrs hour hours std stunden",
        "d": "day days tage",
        "w": "wk wks week weeks",
    }
)
SECONDS = SECONDS_IN | {"w": 7 * SECONDS_IN["d"]}
PIECES = "pcs"
SIZE_UNITS = _by_word(
    {
        "kg": "kgs kilo kilos kilogram kilograms",
        "g": "gram grams",
        "t": "to tonne tonnes",
        "lb": "lbs pound pounds",
        "oz": "ounce ounces",
        "ton": "tons",  # of which there are three sorts, so it is not converted
        "l": "litre litres liter liters",
        "ml": "millilitres milliliters",
        "hl": "hectolitres hectoliters",
        "m3": "cbm cum",
        "ft3": "cuft cft",
        "gal": "gallon gallons",  # of which there are two sorts
        "m2": "sqm qm",
        "dm2": "sqdm",
        "cm2": "sqcm",
        "ft2": "sqft sft",
        "in2": "sqin",
        "yd2": "sqyd",
        "m": "metre metres meter meters mtr",
        "km": "",
        "cm": "",
        "mm": "",
        "yd": "yds yard yards",
        "ft": "foot feet",
        "inch": "inches",
        PIECES: "pc piece pieces part parts unit units ea each st stk nos",
        "racks": "rack",
        "baskets": "basket",
        "trays": "tray",
        "pallets": "pallet",
    }
)
KILOGRAMS = {"kg": 1, "g": 0.001, "t": 1000, "lb": 0.45359237, "oz": 0.028349523125}
MASSES = frozenset({*KILOGRAMS, "ton"})
_FOOT = 0.3048
_METRES = {"m": 1, "km": 1000, "cm": 0.01, "mm": 0.001, "yd": 0.9144, "ft": _FOOT, "inch": 0.0254}
_LITRES = {"l": 1, "m3": 1000, "ml": 0.001, "hl": 100, "ft3": 1000 * _FOOT**3}
_AREAS = {"m2": 1, "dm2": 0.01, "cm2": 1e-4, "ft2": _FOOT**2, "in2": 0.0254**2, "yd2": 0.9144**2}
_SCALES = (KILOGRAMS, _LITRES, _AREAS, _METRES)
LOAD_UNITS = MASSES | {"l", "m3", "m2", "racks", "baskets", "trays", "pallets"}
"""A quantity in one of these is the order's size, whatever the capacities are in."""
PACKS = {"doz": 12, "dz": 12, "gross": 144} | {
    word: count
    for stem, count in (("pair", 2), ("dozen", 12), ("hundred", 100), ("thousand", 1000))
    for word in (stem, f"{stem}s")
}
SIZE_RATES = {**{word: unit for word, unit in SIZE_UNITS.items() if unit != PIECES}, "size": ""}
"""What a time may be given for, apart from a load or a piece."""
WATTS = {"W": 1, "kW": 1000, "MW": 1_000_000}
POWER_UNITS = _by_word({"W": "watt watts", "kW": "kilowatt kilowatts", "MW": "megawatt megawatts"})

MINUTES_AND_SECONDS = frozenset({"mm:ss", "m:ss", "min:sec", "min:s"})
HOURS_POINT_MINUTES = frozenset({"hh.mm", "h.mm", "hh,mm"})

_POWERS_IN_WORDS = {"square ": "sq", "cubic ": "cu", "feet": "ft", "inches": "in", "yards": "yd"}
_BARE_UNITS = "s|secs?|seconds|mins?|minutes|h|hrs?|hours|days|weeks|kgs?|g|t|lbs?|tonnes|kw|mw|pcs"
_UNIT = re.compile(rf"[(\[]([^)\]]*)[)\]]|(?<=[ _/,])(?:in[ _])?({_BARE_UNITS})\.?$")
_PER_SIZE = re.compile(
    r"(?:(?:run|cycle|processing)[ _]?)?(time|minutes|min|hours|seconds|sec)[ _]?(?:per|/)[ _]?"
    r"([^\W_]+)(?:[ _]?[(\[]([^)\]]*)[)\]]|[ _,]+(?:in[ _])?([a-z]+))?"
)
_PER = re.compile(r"/|\bper\b")


def size_unit_of(word: str) -> str | None:
    """As in 'KG', 'sq. ft', 'm²' or 'square metres'."""
    word = unicodedata.normalize("NFKC", word).lower()
    if word.startswith(("square ", "cubic ")):
        word = re.sub(r"met(re|er)s?", "m", word)
        word = re.sub("|".join(_POWERS_IN_WORDS), lambda match: _POWERS_IN_WORDS[match[0]], word)
    return SIZE_UNITS.get(re.sub(r"[ .^]", "", word))


def ratio(own: str, target: str) -> tuple[float, float] | None:
    """Return both units in one measure, if they have one."""
    if own == target:
        return 1, 1
    return next(((s[own], s[target]) for s in _SCALES if own in s and target in s), None)


def squeezed(title: object) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(title)).casefold())


def split_unit(title: object) -> tuple[str, str]:
    """'Time (min)' is the column 'time' in 'min'."""
    text = " ".join(unicodedata.normalize("NFKC", str(title)).casefold().split())
    # From each bracket that is never closed, the pattern would read on to the end.
    closed = max(text.rfind(")"), text.rfind("]")) + 1
    text = text[:closed] + text[closed:].replace("(", "!").replace("[", "!")
    match = _UNIT.search(text)
    return squeezed(_UNIT.sub("", text)), (match[1] or match[2] or "").strip(" .") if match else ""


def size_rate(title: str) -> str | None:
    """'Time per kg (min)' is a time in 'min/kg'."""
    match = _PER_SIZE.fullmatch(" ".join(unicodedata.normalize("NFKC", title).casefold().split()))
    if not match or match[2] not in SIZE_RATES or (match[4] and match[4] not in TIME_UNITS):
        return None
    return f"{split_rate(match[3] or match[4] or match[1].removeprefix('time'))[0]}/{match[2]}"


def split_rate(unit: str) -> tuple[str, str]:
    """'min/pc' is 'min' for each 'pc'."""
    amount, per, *_ = *_PER.split(unit.removeprefix("in ")), ""
    return amount.strip(" ."), per.strip(" .")
