"""Generates one problem of a family, or every problem of its paper's experiment."""

import inspect
import os
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from random import Random

from batchshop.core.budget import whole_number
from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.problem.limits import MAX_MACHINES, MAX_OPERATIONS, require_within_limits
from batchshop.core.problem.shop import Problem
from batchshop.instances.files import blaming
from batchshop.instances.formats import Location, read
from batchshop.instances.generators import (
    autoclaves,
    dye_house,
    families,
    foundry,
    plant,
    wafer_fabs,
)
from batchshop.instances.generators.extended_mk import extend, mk_number

_RANDOM: dict[str, Callable[..., Problem]] = {
    "hybrid-flow": families.hybrid_flow,
    "maintenance": families.maintenance,
    "deteriorating": families.deteriorating,
    "arrivals": families.arrivals,
    "diffusion": wafer_fabs.diffusion,
    "fab": wafer_fabs.fab,
    "work-area": wafer_fabs.work_area,
    "foundry": foundry.foundry,
}
_TRADES: dict[str, Callable[..., Problem]] = {
    "plant": plant.plant,
    "autoclaves": autoclaves.autoclaves,
    "dye-house": dye_house.dye_house,
}
FAMILIES = (*_RANDOM, "extended-mk", *_TRADES)

# The sizes, in the order of each function's arguments, and how many problems of each.
_DESIGNS: dict[str, tuple[list[tuple[int, ...]], int]] = {
    "hybrid-flow": (list(product((20, 30, 40, 50, 60), (3, 4, 5), (3, 4, 5))), 1),
    "maintenance": (
        [
            *product((10, 15, 20), (2,)),
            *product((40, 60, 80), (2, 3)),
            *product((100, 150, 200, 250), (3, 5)),
        ],
        10,
    ),
    "deteriorating": (list(product(range(30, 101, 10), (2, 3), (2, 3))), 1),
    "arrivals": (list(product((100, 150, 200, 250, 300), (3, 5))), 10),
    "diffusion": (list(product((180, 240, 300), (3, 4, 5))), 10),
    "fab": ([(20 * scale, 3 * scale) for scale in (1, 2, 3, 5, 10)], 3),
    "work-area": (list(product((120, 200, 340), (25, 90))), 3),
}


def generate(
    family: str, *, seed: int = 0, source: Location | None = None, **sizes: int
) -> Problem:
    """Return one problem. `sizes` are `jobs`, `machines`, `stages` and `second_machines`.

    A `foundry` also takes `steps` and `types`, and without any size it is the paper's own.
    The family `extended-mk` instead extends the MK file at `source`. `plant`, `autoclaves` and
    `dye-house` take `jobs`, `lines` and `tightness`, and a `plant` also `tariff` and `peak`.
    """
    _require_fitting(family, source, sizes)
    if source is not None:
        plain = read(source)
        with blaming(source):
            return extend(plain)
    if family == "foundry" and not sizes:
        return read("foundry")
    whole_number("the seed", seed, 0, 2**63 - 1)
    if family in _TRADES:
        return _TRADES[family](seed, **sizes)
    sizes = _default_sizes(family) | sizes
    for name, size in sizes.items():
        whole_number(name, size, 1, MAX_OPERATIONS if name == "jobs" else MAX_MACHINES)
    steps = sizes.get("stages", 1 + ("second_machines" in sizes))
    width = sizes["machines"] * sizes.get("stages", 1) + sizes.get("second_machines", 0)
    options = sizes["jobs"] * width
    if "steps" in sizes:  # Each has one of a foundry's five centres.
        steps, options = sizes["steps"], options * sizes["steps"] // 5
    require_within_limits(machines=width, operations=sizes["jobs"] * steps, options=options)
    name = f"{family}-{'x'.join(map(str, sizes.values()))}-seed{seed}"
    return _RANDOM[family](Random(name), **sizes).replace(name=name)


def generate_all(
    family: str, *, seed: int = 0, source: Location | None = None
) -> Iterator[Problem]:
    """Yield the paper's whole set. For `extended-mk`, `source` is a folder of MK files."""
    _require_fitting(family, source, {})
    if source is not None:
        paths = [path for path in sorted(Path(source).glob("*.*")) if mk_number(path.stem)]
        if not paths:
            raise InputError(
                f"{os.fspath(source)}: no files like mk01.fjs. Give the folder that holds them."
            )
        return (generate(family, source=path) for path in paths)
    if family not in _DESIGNS:
        return iter([generate(family, seed=seed)])
    (design, copies), names = _DESIGNS[family], _default_sizes(family)
    return (
        generate(
            family, seed=seed * copies + copy, source=None, **dict(zip(names, sizes, strict=True))
        )
        for sizes, copy in product(design, range(copies))
    )


def _default_sizes(family: str) -> dict[str, int]:
    if (draw := (_RANDOM | _TRADES).get(family)) is None:
        return {}
    _, *sizes = inspect.signature(draw).parameters.values()
    return {size.name: size.default for size in sizes}


def _require_fitting(family: str, source: Location | None, sizes: dict[str, int]) -> None:
    if family not in FAMILIES:
        raise InputError(f"unknown family {brief(family)}. {suggest(family, FAMILIES)}")
    if (family == "extended-mk") != (source is not None):
        raise InputError("a source is for extended-mk alone, which needs one: an MK file of yours.")
    known = tuple(_default_sizes(family))
    for name in sizes.keys() - known:
        cure = f"Its sizes are {', '.join(known)}." if known else "Leave it out."
        raise InputError(f"the family {family!r} has no size {name!r}. {cure}")
