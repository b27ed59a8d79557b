"""Loads a plan into the windows, and anneals it. A job may overrun its window, at a price."""

import math

from batchshop.heuristics.engines.tariffs.moves import draft_move
from batchshop.heuristics.engines.tariffs.placing import commit, option_of, place
from batchshop.heuristics.engines.tariffs.state import Hall
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import chance, tolerated_loss
from batchshop.heuristics.runtime.table import Table

_FEW_CHANGES, _LONG_SHIFT_SHARE = 14, 0.05  # most moves give up before shifting a whole window
_HOPELESS = 20  # temperatures


@inlined
def _begin_draft(shop: Hall, may_shift_all: bool) -> None:
    progress = shop.progress[0]
    progress.changes, progress.added_cost, progress.added_overrun = 0, 0.0, 0.0
    progress.most_changes = len(shop.changes) if may_shift_all else _FEW_CHANGES


@inlined
def _window_that_ends_first(shop: Hall, job: int) -> int:
    """Of the windows that the job overruns least."""
    nodes, chosen, least = shop.nodes, 0, (math.inf, math.inf)
    for window in range(len(shop.windows)):
        time = option_of(shop, job, window).time
        if time:
            last = nodes[nodes[len(shop.best) + 2 * window + 1].before]
            end = float(max(last.end, nodes[job].release) + time)
            key = (max(0.0, end - min(shop.windows[window].closes, nodes[job].end_by)), end)
            if key < least:
                chosen, least = window, key
    return chosen


@kernel
def _save(shop: Hall) -> None:
    for job in range(len(shop.best)):
        shop.best[job].window, shop.best[job].start = shop.nodes[job].window, shop.nodes[job].start
    shop.progress[0].is_best_unsaved = False


@inlined
def _note_if_best(shop: Hall) -> None:
    progress = shop.progress[0]
    if progress.overrun == 0 and progress.cost < progress.best:
        progress.best, progress.is_best_unsaved = progress.cost, True


@kernel
def _load(shop: Hall, order: Table[int]) -> None:
    """Append the jobs to the windows that `best` names, no earlier than it says."""
    nodes, progress, site = shop.nodes, shop.progress[0], shop.sites[0]
    for window in range(len(shop.windows)):
        first = len(shop.best) + 2 * window
        nodes[first].window, nodes[first].after, nodes[first + 1].before = window, first + 1, first
        nodes[first].end, nodes[first + 1].start = (
            shop.windows[window].opens,
            shop.windows[window].closes,
        )
    progress.cost, progress.overrun, progress.best = 0.0, 0.0, math.inf
    for rank in range(len(order)):
        job = shop.runs[0] = order[rank]
        nodes[job].cost, nodes[job].overrun = 0.0, 0
        wish = shop.best[job]
        site.window = wish.window if wish.window >= 0 else _window_that_ends_first(shop, job)
        site.after, site.count = len(shop.best) + 2 * site.window + 1, 0
        site.before = nodes[site.after].before
        _begin_draft(shop, True)
        place(shop, site, shop.runs, 1, max(wish.start, nodes[site.before].end), False)
        commit(shop, 1)
    _note_if_best(shop)
    _save(shop)


@entry
def anneal_starts(shop: Hall, order: Table[int], moves: int) -> None:
    """Try so many moves; a packing ends once it fits. With none, load the jobs in this order."""
    progress = shop.progress[0]
    if moves == 0:
        _load(shop, order)
    for _ in range(moves):
        if progress.is_packing and progress.overrun == 0:
            break
        _begin_draft(shop, progress.is_packing or chance(progress.stream, _LONG_SHIFT_SHARE))
        site_count = draft_move(shop)
        if not site_count:
            continue
        loss = progress.added_cost + progress.overrun_price * progress.added_overrun
        if loss > 0 and (
            loss > _HOPELESS * progress.temperature
            or loss > tolerated_loss(progress.stream, progress.temperature)
        ):
            continue
        if progress.is_best_unsaved and (progress.added_cost > 0 or progress.added_overrun > 0):
            _save(shop)
        commit(shop, site_count)
        _note_if_best(shop)
    if progress.is_best_unsaved or progress.best == math.inf:
        _save(shop)
