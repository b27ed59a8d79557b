"""The reason for a wait in words, to follow "waits 2 h"."""

from collections.abc import Mapping

from batchshop.core.problem.shop import Job
from batchshop.waiting.holdups import Holdup
from batchshop.waiting.obstacles import Kind

_PHRASES: dict[Kind, str] = {
    "material": "for material",
    "parts": "for its parts: {} came last",
    "min_wait": "to keep its minimum wait",
    "load": "for its load: {} came last",
    "downtime": "for the end of the downtime of {}",
    "shift": "for a shift of {}",
    "short shift": "for a shift of {} with enough time left",
    "machine": "for the machine {}",
    "setup": "for the changeover of {}",
    "maintenance": "for the maintenance of {}",
    "resource": "for {}",
    "freeze": "until the freeze, as it had not begun",
    "turn": "for its turn on {}, which wear or a pin sets",
    "ties": "for the many loads that limits on waits tie to it",
    "pin": "for its pinned start",
    "changeover": "to save a changeover on {}",
    "price": "for cheaper power",
    "earliness": "so as not to be done early",
    "plan": "to stay as the earlier plan had it",
    "past": "as it happened",
    "nothing": "though it could start sooner",
}


def phrase_of(holdup: Holdup, job: str, jobs: Mapping[str, Job]) -> str:
    phrase = _PHRASES[holdup.kind].format(holdup.subject)
    if not (tie := holdup.tie):
        return phrase
    owner = "" if tie.job == job else f" of {tie.job}"
    return (
        f"as step {jobs[tie.job].label_of(tie.step)}{owner} must follow in time, and waits {phrase}"
    )
