"""Writes a command's files, so that whatever goes wrong the plan is not lost."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from batchshop.commands.crashes import Crash, whereabouts
from batchshop.core.errors import InputError, printable
from batchshop.files.outputs import Pick, Result, render
from batchshop.files.way_back import prepare_way_back, render_way_back
from batchshop.instances.rescue import write_aside, write_somewhere
from batchshop.instances.tables.reading import Reading

Outputs = Mapping[Path, Callable[[Result, Path, Pick], bytes]]


def outputs_for(
    destinations: Sequence[Path], way_back: Path | None, reading: Reading, source: str
) -> Outputs:
    outputs: Outputs = dict.fromkeys(destinations, render)
    if way_back is None:
        return outputs
    if way_back.resolve() in map(Path.resolve, destinations):
        raise InputError(f"{way_back}: this is named twice. Give the way back a file of its own.")
    prepare_way_back(reading, source, way_back)
    return {**outputs, way_back: partial(render_way_back, reading)}


@dataclass
class Saved:
    """`failures` are the user's to mend, and a `bug` is ours."""

    written: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    bug: Exception | None = None
    spare: Path | None = None  # holds the result, if no other file can give it back

    def raise_any(self) -> None:
        if self.bug:
            for failure in self.failures:
                print(f"error: {printable(failure)}", file=sys.stderr)
            raise Crash(self.bug, whereabouts([*self.written, *filter(None, [self.spare])]))
        if self.spare:
            self.failures.append(
                f"the result is kept in {self.spare}. `batchshop report` makes the rest from it."
            )
        if self.failures:
            raise InputError("\n".join(self.failures))


def write_each(result: Result, destinations: Outputs, pick: Pick, always: bool) -> Saved:
    """One file's failure costs no other. The result file goes first: the rest can be made of it."""
    saved, written = Saved(), {}
    for path in sorted(destinations, key=lambda path: path.suffix.lower() != ".json"):
        try:
            written[path] = write_somewhere(path, destinations[path](result, path, pick), always)
        except InputError as error:
            saved.failures += [str(error)] * (str(error) not in saved.failures)
        except Exception as error:
            saved.bug = saved.bug or error
    saved.written = [written[path] for path in destinations if path in written]
    return saved


def keep_somewhere(result: Result, destinations: Outputs, saved: Saved) -> None:
    """After any trouble, see that the plan is in a file that can be read back. A chart cannot."""
    if not (result.solutions and (saved.failures or saved.bug)):
        return
    plans = (path for path in saved.written if destinations.get(path, render) is render)
    if any(path.suffix.lower() in (".json", ".xlsx", ".csv") for path in plans):
        return
    wanted = next(iter(destinations), Path("batchshop"))
    path = wanted.with_name(f"{wanted.stem}-result.json")
    try:
        content = render(result, path, None)
    except Exception as error:
        saved.bug = saved.bug or error
        return
    try:
        saved.spare = write_aside(path, content)
    except InputError:
        print(content.decode())
        saved.failures.append(
            "no file could be written, so the result is printed above. Save it as plan.json."
        )
