"""Writes a solve's files, so that whatever goes wrong the plan is not lost."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from batchshop.core.errors import InputError
from batchshop.instances.rescue import write_somewhere
from batchshop.outputs import Pick, Result, render


def write_all(
    result: Result, destinations: Sequence[Path], pick: Pick
) -> tuple[list[Path], list[str]]:
    """Return the files written, and what went wrong with the rest. The result file goes first."""
    written, failures = {}, []
    for path in sorted(destinations, key=lambda path: path.suffix.lower() != ".json"):
        try:
            written[path] = write_somewhere(path, render(result, path, pick), always=True)
        except InputError as error:
            failures.append(str(error))
    if failures and not written and result.solutions:
        failures.append(_last_resort(result, destinations[0]))
    return [written[path] for path in destinations if path in written], failures


def _last_resort(result: Result, wanted: Path) -> str:
    path = wanted.with_name(f"{wanted.stem}-result.json")
    content = render(result, path, None)
    with suppress(InputError, OSError):
        if not path.exists():
            saved = write_somewhere(path, content, always=True)
            return f"the result is kept in {saved}. `batchshop report` makes the rest from it."
    print(content.decode())
    return "no file could be written, so the result is printed above. Save it as plan.json."
