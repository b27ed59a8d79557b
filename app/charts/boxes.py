"""A chart's boxes, and the names in them."""

import unicodedata
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from batchshop.core.errors import printable

_LABEL_POINTS = 7
_MOST_LABELS = 700


class Box(NamedTuple):
    """In time across, and in inches down."""

    start: float
    end: float
    top: float
    bottom: float


def add_boxes(axes: Axes, boxes: list[Box], **style: object) -> None:
    if boxes:
        corners = np.array(boxes)[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
        axes.add_collection(PolyCollection(corners, **style), autolim=False)  # type: ignore[arg-type]


def label_boxes(axes: Axes, named: list[tuple[Box, str]], inches_per_time: float) -> None:
    """Name the boxes that have room, across or upright, and the widest first."""
    for box, text in sorted(named, key=lambda m: m[0].start - m[0].end)[:_MOST_LABELS]:
        name = printable(text)
        wide, tall = (box.end - box.start) * inches_per_time, box.bottom - box.top
        for points, is_upright in ((_LABEL_POINTS, 0), (_LABEL_POINTS, 1), (5.5, 0), (5.5, 1)):
            along, beside = (tall, wide) if is_upright else (wide, tall)
            if inches(name, points) <= along and points / 72 <= beside:
                middle = (box.start + box.end) / 2, (box.top + box.bottom) / 2
                style = {
                    "size": points,
                    "rotation": 90 * is_upright,
                    "ha": "center",
                    "va": "center",
                }
                axes.text(*middle, name, style)
                break
        else:
            if tall >= 0.09 and (letters := int(wide / inches(name, 5.5) * len(name)) - 2) >= 4:
                cut = f"{name[: letters // 2]}…{name[-(letters // 2) :]}"
                middle = (box.start + box.end) / 2, (box.top + box.bottom) / 2
                axes.text(*middle, cut, size=5.5, ha="center", va="center")


def inches(text: str, points: float) -> float:
    """Estimate a text's width: measuring hundreds of labels exactly would take a second."""
    ems = sum(1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.64 for letter in text)
    return ems * points / 72


def short(name: str) -> str:
    return printable(name if len(name) <= 30 else name[:29] + "…")
