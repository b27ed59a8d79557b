"""The bottleneck, and how busy each work centre and machine is, as the page's data."""

from collections.abc import Sequence

from batchshop.core.errors import printable
from batchshop.core.problem.shop import Machine
from batchshop.core.wording import Wording
from batchshop.reports.bottleneck import centres_of, tight_until, utilisation_of, utilisations
from batchshop.reports.timeline import Timeline


def utilisation_data(timeline: Timeline, now: float, lanes: Sequence[Machine]) -> dict[str, object]:
    """The rows count the whole plan, and `tight` the period in which `why` seeks the bottleneck.

    Each centre lists its machines by their numbers in `lanes`.
    """
    words, whole = Wording(timeline.problem), (0, timeline.makespan)
    periods = ((now, tight_until(timeline)), (now, timeline.makespan))
    tight = next((period for period in periods if period[0] < period[1]), whole)
    numbers = {machine.name: number for number, machine in enumerate(lanes)}

    def row(name: str, machines: Sequence[Machine]) -> dict[str, object]:
        own = utilisation_of(timeline, name, machines, *whole)
        part = tight != whole and utilisation_of(timeline, name, machines, *tight)
        return {
            "name": printable(name),
            "lanes": [numbers[machine.name] for machine in machines],
            "share": own.share,
            "percent": _percent(own.share),
            "tight": _percent(part.share) if part else None,
            "open": words.hours(own.open),
            "busy": words.hours(own.busy),
        }

    fullest = next(iter(utilisations(timeline, *tight)), None)
    return {
        "period": tight,
        "bottleneck": fullest and [printable(fullest.name), _percent(fullest.share)],
        "centres": [row(*centre) for centre in centres_of(timeline.problem).items()],
        "machines": [row(machine.name, [machine]) for machine in lanes],
    }


def _percent(share: float) -> str:
    """JavaScript would round a half otherwise than `why` does."""
    return f"{share:.0%}"
