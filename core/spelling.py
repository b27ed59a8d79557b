"""Finds a name on another sheet, though its case differs or Excel has dropped its zeros."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from typing import Generic, TypeVar

Entry = TypeVar("Entry")


def folded(name: str) -> str:
    return re.sub(r"\s|\.$", "", unicodedata.normalize("NFKC", name).casefold())


def key_of(name: str) -> str:
    return name.lstrip("0") if name.isdecimal() else folded(name)


class Index(Generic[Entry]):
    def __init__(self, entries: Mapping[str, Entry]) -> None:
        self.entries, self._twins = entries, defaultdict(list)
        for name in entries:
            self._twins[key_of(name)].append(name)

    def spelling(self, name: str) -> str | None:
        if name in self.entries:
            return name
        twins = self._twins.get(key_of(name), [])
        return twins[0] if len(twins) == 1 else None

    def get(self, name: str | None) -> Entry | None:
        found = None if name is None else self.spelling(name)
        return None if found is None else self.entries[found]
