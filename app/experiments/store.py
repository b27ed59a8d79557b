"""A campaign's folder. A run counts as done once its record is there, and that is written last."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

import msgspec

from batchshop.core.errors import InputError
from batchshop.core.numbers import Number
from batchshop.core.record import Record
from batchshop.experiments.campaign import Campaign, Run, Settings, definition_of, file_name
from batchshop.instances.files import blaming, make_folder, read_text, write_atomically
from batchshop.instances.json_decoding import convert, format_tag, parse_document
from batchshop.instances.json_files import problem_to_json

Saved = TypeVar("Saved", bound=Record)
Ending = Literal["optimal", "feasible", "infeasible", "unknown", "crashed", "hung", "lost"]
FAILURES = ("crashed", "hung", "lost")
_NEW_FOLDER = "Runs are never mixed: choose a new folder, or give the old settings."


class Manifest(Record, frozen=True):
    settings: Settings
    problems: Mapping[str, str]  # the digest of each
    methods: Mapping[str, str]  # the definition of each


class Gain(NamedTuple):
    """A new best value of the objective with this index."""

    seconds: Number
    objective: int
    value: Number
    evaluations: int | None = None


class RunRecord(Record, frozen=True):
    status: Ending
    seconds: Number = 0
    points: Sequence[Sequence[Number]] = ()
    lower_bounds: Sequence[Number] = ()
    history: Sequence[Gain] = ()
    error: str = ""
    evaluations: Number | None = None  # where the method counts them


class Store:
    def __init__(self, folder: Path, campaign: Campaign, retry_failed: bool) -> None:
        self.folder = folder
        saved = {run: self._load_run(run) for run in campaign.runs}
        self.records = {
            run: r for run, r in saved.items() if r and not (retry_failed and r.status in FAILURES)
        }
        texts = {name: problem_to_json(problem) for name, problem in campaign.problems.items()}
        manifest = Manifest(
            campaign.settings,
            {name: hashlib.sha256(text).hexdigest() for name, text in texts.items()},
            {label: definition_of(method) for label, method in campaign.methods.items()},
        )
        path = folder / "campaign.json"
        if path.exists():
            old = _load(path, "bench", Manifest)
            if len(self.records) == len(saved):
                # With nothing to run, a later release may report on an earlier one's runs.
                manifest = manifest.replace(
                    settings=manifest.settings.replace(version=old.settings.version)
                )
            manifest = self._merged(old, manifest)
        elif any(
            (folder / name).exists() for name in ("runs", "runs.csv", "report.md", "problems")
        ):
            raise InputError(f"{folder}: it holds files of other work. Choose a new folder.")
        make_folder(folder)
        _save(path, "bench", manifest)
        self.settings = manifest.settings
        make_folder(folder / "problems")
        for name, text in texts.items():
            if not (copy := folder / "problems" / f"{file_name(name)}.json").exists():
                write_atomically(copy, text)

    def _merged(self, old: Manifest, new: Manifest) -> Manifest:
        """More problems, methods and seeds may join. Nothing that has run may change."""
        for name in Settings.__struct_fields__:
            if (before := getattr(old.settings, name)) != (now := getattr(new.settings, name)):
                raise InputError(
                    f"{self.folder}: {name} was {before}, and is now {now}. {_NEW_FOLDER}"
                )
        for kind, known, given in (
            ("problem", old.problems, new.problems),
            ("method", old.methods, new.methods),
        ):
            for name, text in given.items():
                if known.get(name, text) != text:
                    raise InputError(
                        f"{self.folder}: the {kind} {name!r} has changed. {_NEW_FOLDER}"
                    )
        return Manifest(
            old.settings, {**old.problems, **new.problems}, {**old.methods, **new.methods}
        )

    def path_of(self, run: Run, kind: str) -> Path:
        return (
            self.folder
            / "runs"
            / file_name(run.problem)
            / file_name(run.method)
            / f"{run.seed}.{kind}.json"
        )

    def _load_run(self, run: Run) -> RunRecord | None:
        path = self.path_of(run, "run")
        return _load(path, "run", RunRecord) if path.exists() else None

    def save(self, run: Run, record: RunRecord, result: bytes) -> None:
        make_folder(self.path_of(run, "run").parent)
        if result:
            write_atomically(self.path_of(run, "result"), result)
        _save(self.path_of(run, "run"), "run", record)
        self.records[run] = record


def _load(path: Path, kind: str, record: type[Saved]) -> Saved:
    with blaming(path):
        return convert(parse_document(read_text(path), kind), record)


def _save(path: Path, kind: str, record: Record) -> None:
    document = {"format": format_tag(kind), **msgspec.to_builtins(record)}
    write_atomically(path, msgspec.json.encode(document) + b"\n")
