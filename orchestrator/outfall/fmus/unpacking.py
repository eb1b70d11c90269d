"""Unpacks somebody else's FMU into the cache, within limits."""

import hashlib
import zipfile
import zlib
from pathlib import Path, PureWindowsPath

from outfall.files import MEGABYTE, read_bytes
from outfall.fmus import cache
from outfall_kit.errors import InputError

MOST_MEGABYTES = 500
MOST_FILES = 20_000


def unpack(path: Path) -> Path:
    key = f"foreign-{hashlib.sha256(read_bytes(path, MOST_MEGABYTES)).hexdigest()[:16]}"
    if entry := cache.find(key):
        return entry
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.filename.endswith(("/", "\\"))]
            _refuse_unsafe(path, members)
            # zipfile yields no more than the size that a member declares.
            files = {_inner_path(member): archive.open(member).read(member.file_size) for member in members}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise InputError(f"{path}: it is not a sound zip archive ({error}). Export the FMU again.") from None
    if "modelDescription.xml" not in files:
        raise InputError(f"{path}: it has no modelDescription.xml at its top, so it is not an FMU.")
    return cache.store(key, files)


def _inner_path(member: zipfile.ZipInfo) -> str:
    """Some Windows tools write backslashes."""
    return PureWindowsPath(member.filename).as_posix()


def _refuse_unsafe(path: Path, members: list[zipfile.ZipInfo]) -> None:
    if len(members) > MOST_FILES or sum(member.file_size for member in members) > MOST_MEGABYTES * MEGABYTE:
        raise InputError(
            f"{path}: unpacked, it would pass the limit of {MOST_MEGABYTES} MB or {MOST_FILES} files. "
            "Export it with fewer platforms or resources."
        )
    names = {_inner_path(member) for member in members}
    for name in names:
        inner = PureWindowsPath(name)
        # Windows drops the dots and blanks that end a name, so ".. " would climb too.
        if (
            inner.anchor
            or ":" in name
            or not inner.parts
            or any(not part.strip(". ") for part in inner.parts)
        ):
            raise InputError(
                f"{path}: its member '{name}' would leave the FMU's folder. Do not use this FMU."
            )
        if any(parent.as_posix() in names for parent in inner.parents):
            raise InputError(f"{path}: its member '{name}' lies inside a file. Export the FMU again.")
