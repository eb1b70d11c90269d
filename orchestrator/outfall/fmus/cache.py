"""Folders kept by key. An entry appears by one rename, so a reader never sees half of one."""

import json
import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from outfall_kit.errors import OutfallError

MANIFEST = "outfall-sizes.json"
ABANDONED_AFTER_SECONDS = 3600


def cache_folder() -> Path:
    chosen = os.environ.get("OUTFALL_CACHE")
    return Path(chosen).expanduser().absolute() if chosen else user_cache_path("outfall", appauthor=False)


def find(key: str) -> Path | None:
    """The entry, unless it is absent or a crash or a disk cleaner has damaged it."""
    entry = cache_folder() / "entries" / key
    try:
        sizes = json.loads((entry / MANIFEST).read_bytes())
        # Every run comes by here, and paths as text take half the time.
        intact = all(os.stat(f"{entry}/{name}").st_size == size for name, size in sizes.items())  # noqa: PTH116
        return entry if intact else None
    except (OSError, ValueError):
        return None


def store(key: str, files: Mapping[str, bytes]) -> Path:
    entry, drafts = cache_folder() / "entries" / key, cache_folder() / "drafts"
    sizes = json.dumps({name: len(content) for name, content in files.items()}).encode()
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        drafts.mkdir(exist_ok=True)
        _remove_abandoned(drafts)
        with tempfile.TemporaryDirectory(dir=drafts, ignore_cleanup_errors=True) as scratch:
            draft = Path(scratch, "new")
            for name, content in {**files, MANIFEST: sizes}.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).write_bytes(content)
            _publish(draft, entry)
    except OSError as error:
        raise OutfallError(
            f"The cache in {cache_folder()} cannot be written ({error.strerror}). "
            "Set the environment variable OUTFALL_CACHE to a folder that can."
        ) from None
    return entry


def _publish(draft: Path, entry: Path) -> None:
    if entry.exists() and not find(entry.name):
        with suppress(FileNotFoundError):
            entry.rename(draft.with_name(uuid.uuid4().hex))
    try:
        draft.rename(entry)
    except OSError:
        # Another process may have got there first, with the same content.
        if not find(entry.name):
            raise


def _remove_abandoned(drafts: Path) -> None:
    for draft in drafts.iterdir():
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > ABANDONED_AFTER_SECONDS:
                shutil.rmtree(draft)
