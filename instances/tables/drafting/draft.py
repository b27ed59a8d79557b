"""Drafts a plant's profile from its export, and marks the lines that it is unsure of."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.drafting.capacities import Pair, pairs_in
from batchshop.instances.tables.drafting.dates import date_settings
from batchshop.instances.tables.drafting.fits import Fit
from batchshop.instances.tables.drafting.matching import matched
from batchshop.instances.tables.drafting.meanings import DETAIL, Meaning, meaning_of
from batchshop.instances.tables.drafting.plant_words import translations
from batchshop.instances.tables.drafting.roles import Kind
from batchshop.instances.tables.drafting.sheet_kinds import NAMED_ONLY
from batchshop.instances.tables.drafting.sources import Source
from batchshop.instances.tables.drafting.spots import spots_of
from batchshop.instances.tables.drafting.support import Plant
from batchshop.instances.tables.profiles import UNUSED, Line, Profile, Scalar
from batchshop.instances.tables.vocabulary.kinds import SETTINGS
from batchshop.instances.tables.vocabulary.layouts import Layout

UNSURE = "unsure: "
_SURE_SHEET = 3


class Draft(NamedTuple):
    profile: Profile
    remarks: Mapping[Line, str]


def drafted(grids: Sequence[Grid]) -> Draft:
    sources = [Source(grid) for grid in grids]
    named = {source: layout for source in sources if (layout := _own_layout(source))}
    others = [source for source in sources if source not in named]
    plant = matched(spots_of(others), has_settings=SETTINGS in named.values())
    lines, pairs = _Lines(), pairs_in(plant)
    for source in sources:
        if source in named:
            lines.add_known_sheet(source, named[source])
        else:
            lines.add_sheet(source, plant, pairs)
    settings: dict[str, Scalar] = {}
    for name, value, remark in date_settings(plant):
        settings |= {name: value} if value else {}
        lines.remarks |= {("settings", name): remark} if remark else {}
    profile = Profile(settings, lines.sheets, dict(lines.columns), words=dict(lines.words))
    return Draft(profile, lines.remarks)


def _own_layout(source: Source) -> Layout | None:
    for layout in NAMED_ONLY:
        if layout.is_named(source.name) and not layout.unmet(layout.columns_in(source.header)):
            return layout
    return None


class _Lines:
    def __init__(self) -> None:
        self.sheets: dict[str, str] = {}
        self.columns: dict[str, dict[str, str]] = defaultdict(dict)
        self.words: dict[str, dict[str, Scalar]] = defaultdict(dict)
        self.remarks: dict[Line, str] = {}

    def add_known_sheet(self, source: Source, layout: Layout) -> None:
        self.sheets[source.name] = layout.name.lower()
        for title in source.titles.values():
            self.columns[source.name][title] = title if layout.meanings(title) else DETAIL

    def add_sheet(self, source: Source, plant: Plant, pairs: Sequence[Pair]) -> None:
        fit = plant.fits[source]
        self.sheets[source.name] = fit.kind.name if fit.kind else UNUSED
        if fit.margin < _SURE_SHEET:
            other = fit.runner_up.name if fit.runner_up else UNUSED
            self._doubt(("sheets", source.name), f"may be {other}")
        elif not fit.kind and source in plant.linked and not source.wording.has("aside"):
            self._doubt(("sheets", source.name), "it shares names with sheets that are read")
        if fit.kind and not source.matrix_classes:
            self._add_columns(source, fit, fit.kind, plant, pairs)

    def _add_columns(
        self, source: Source, fit: Fit, kind: Kind, plant: Plant, pairs: Sequence[Pair]
    ) -> None:
        meanings = {s.column.index: meaning_of(s, fit, kind, plant, pairs) for s in fit.casts}
        own = self.columns[source.name]
        for index, title in source.titles.items():
            meaning = meanings.get(index, Meaning(DETAIL))
            if title in own:
                self._doubt(("columns", source.name, title), "several columns have this title")
            if own.get(title, DETAIL) == DETAIL:
                own[title] = meaning.title
                self._doubt(("columns", source.name, title), meaning.doubt)
        for spot in fit.casts:
            column = meanings[spot.column.index].title
            for word, value, doubt in translations(spot.column, fit.role_of(spot)):
                if value is None:
                    doubt = f"say what {word!r} stands for"
                else:
                    self.words[column][word] = value
                self._doubt(("words", column, word), doubt)

    def _doubt(self, line: Line, doubt: str) -> None:
        if doubt:
            self.remarks[line] = UNSURE + doubt
