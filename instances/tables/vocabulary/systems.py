"""Titles that mean something of their own in one ERP system, as its documentation has it.

ERPNext: a workstation's Job Capacity counts the job cards that run at once. A routing's Operation
Time is in minutes and grows with the quantity, for so many pieces as its Batch Size, unless Fixed
Time is ticked. A work order's is that of the whole order.
Odoo: a work order's Expected Duration is in minutes, shown as minutes and seconds, and covers all
its cycles, the setup and the clean-up. An operation's Default Duration is that of one cycle, in
which a work centre makes as many pieces as its Capacity.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from batchshop.instances.tables.vocabulary.layouts import stem_of

_FEWEST_SIGNS = 2


class Sense(NamedTuple):
    column: str
    unit: str = ""


class System(NamedTuple):
    """One of its `own` titles tells it, and so do two of its `usual` ones."""

    name: str
    own: frozenset[str]
    usual: frozenset[str]
    of_orders: Mapping[str, Sense]
    """On the rows of one order's steps."""
    of_parts: Mapping[str, Sense]
    """On routings that orders share."""
    of_machines: Mapping[str, Sense]


_MINUTES, _MINUTES_AND_SECONDS = "min", "mm:ss"
ERPNEXT = System(
    "ERPNext",
    frozenset({"jobcapacity", "itemtomanufacture", "qtytomanufacture", "timeinmins"}),
    frozenset({"workstation", "workstationname", "workstationtype", "sequenceid", "bomno"}),
    dict.fromkeys(("operationtime", "timeinmins"), Sense("order_time", _MINUTES)),
    {
        **dict.fromkeys(("operationtime", "timeinmins"), Sense("pass_time", _MINUTES)),
        "batchsize": Sense("base_quantity"),
        "fixedtime": Sense("is_fixed"),
    },
    dict.fromkeys(("jobcapacity", "productioncapacity"), Sense("jobs_at_once")),
)
ODOO = System(
    "Odoo",
    frozenset({"expectedduration", "defaultduration", "manualduration", "timeefficiency"}),
    frozenset(
        {"manufacturingorder", "quantitytoproduce", "quantitytobeproduced", "billofmaterial"}
    ),
    {"expectedduration": Sense("order_time", _MINUTES_AND_SECONDS)},
    dict.fromkeys(("defaultduration", "manualduration"), Sense("pass_time", _MINUTES_AND_SECONDS)),
    {
        "timeefficiency": Sense("efficiency", "%"),
        **dict.fromkeys(("setuptime", "timebeforeprod"), Sense("setup_time", _MINUTES_AND_SECONDS)),
        **dict.fromkeys(
            ("cleanuptime", "timeafterprod"), Sense("cleanup_time", _MINUTES_AND_SECONDS)
        ),
    },
)


def system_of(titles: Iterable[str]) -> System | None:
    stems = set(map(stem_of, titles))
    signs = {
        own.name: _FEWEST_SIGNS * len(own.own & stems) + len(own.usual & stems)
        for own in (ERPNEXT, ODOO)
    }
    system = max((ERPNEXT, ODOO), key=lambda own: signs[own.name])
    return system if signs[system.name] >= _FEWEST_SIGNS else None
