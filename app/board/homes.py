"""Where a board keeps its plans, and where its plant's profile is."""

import os
from pathlib import Path

from batchshop.instances.examples import example_paths
from batchshop.instances.files import blaming
from batchshop.instances.formats import content_of, profile_beside
from batchshop.instances.notices import holding_notices
from batchshop.instances.tables.profiles import profiles_beside


def folder_for(export: Path | None) -> Path:
    if export is None:
        return Path("batchshop.board")
    named = export if export.name not in ("", "..") else export.resolve()
    return named.with_name(f"{named.stem}.board")


def profile_for(export: Path | None, folder: Path) -> Path:
    """The commands find the same one for the export, and so read that as the board does."""
    own = folder / "profile.toml"
    if export is None or os.fspath(export) in example_paths():
        return own
    with blaming(export), holding_notices():
        content = content_of(export, is_table=False)
        found = profile_beside(export, content) if isinstance(content, list) else None
    return found or (own if own.exists() else profiles_beside(export)[0])
