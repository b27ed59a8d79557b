"""When a batch leaves its machine: at its end, or when the last member that blocks goes on."""

from batchshop.models.mip.variables import Rows, Variables


def add_leavings(v: Variables) -> None:
    """`vacated` is of the batch before a position. It binds only a position that is used."""
    model, data, blocks = v.model, v.data, v.flat.operations.blocks
    blocked = {m for m in v.positions if data.is_blocked(m)}
    slots = [(m, r) for m, r in v.slots if m in blocked and (r or data.pasts[m].blockers)]
    least = {(m, r): v.opens[m] if r else data.pasts[m].free for m, r in slots}
    vacated = v.real("vacated", {s: (low, max(low, data.horizon)) for s, low in least.items()})
    v.require(
        "vacated_after_end",
        (((m, r), vacated[m, r] >= v.batch_end(m, r - 1)) for m, r in slots if r),
    )

    def stays() -> Rows:
        for m, r in slots:
            if r:
                members = (c.operation for c in v.members[m, r - 1] if blocks[c.operation])
                blockers = {o + 1: model.sits[o, m, r - 1] for o in members}
            else:
                blockers = dict.fromkeys(data.pasts[m].blockers, 1)
            for o, counts in blockers.items():
                excuse = max(0, v.latest[o] - least[m, r]) * (2 - counts - model.used[m, r])
                yield (o, m, r), vacated[m, r] >= model.start[o] - excuse

    v.require("blocks", stays())
    v.vacated = dict(vacated.items())
