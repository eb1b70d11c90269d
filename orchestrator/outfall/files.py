"""Reading and writing users' files, with errors that say what to do."""

import codecs
import os
import signal
import tempfile
import threading
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from outfall_kit.errors import InputError, OutfallError

PathLike = str | os.PathLike[str]
MEGABYTE = 1_000_000


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    limit = most_megabytes * MEGABYTE
    try:
        with path.open("rb") as file:
            # A pipe has no size to go by.
            content = None if path.stat().st_size > limit else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: it cannot be read ({_reason(error)}). Name a readable file.") from None
    if content is None or len(content) > limit:
        raise InputError(f"{path}: it is larger than {most_megabytes} MB, the limit for this kind of file.")
    return content


def read_text(path: Path, most_megabytes: int) -> str:
    """Text in UTF-8, UTF-16 or Windows' Western code page, with any line ends made '\\n'."""
    content = read_bytes(path, most_megabytes)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: it is not a text file. Save it as text or CSV, in UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def make_folder(folder: PathLike) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{folder}: it cannot be used as a folder ({_reason(error)}). Name another."
        ) from None
    return Path(folder)


@contextmanager
def new_folders(folders: Iterable[Path], *, keep: bool = True) -> Iterator[None]:
    """Makes the folders. Those that were not there go again if they are left empty by a failure."""
    wanted = list(dict.fromkeys(folders))
    missing = {path for folder in wanted for path in (folder, *folder.parents) if not os.path.lexists(path)}
    try:
        for folder in wanted:
            make_folder(folder)
        yield
        if keep:
            missing.clear()
    finally:
        with _uninterrupted():
            for path in sorted(missing, reverse=True):
                with suppress(OSError, ValueError):
                    path.rmdir()


def check_writable(folder: Path) -> None:
    with _writing(folder), _uninterrupted():
        probe = _beside(folder / "probe")
        probe.touch()
        probe.unlink()


def write_whole(path: Path, content: bytes) -> None:
    """The file is either as it was or complete, whatever interrupts this."""
    write_together({path: content})


def write_together(contents: Mapping[Path, bytes | Iterable[bytes]]) -> None:
    """After Ctrl-C, on a full disk or with one of them open in Excel, the files are all old or all new."""
    drafts = {path: _beside(path) for path in contents}
    try:
        for path, content in contents.items():
            with _writing(path):
                with drafts[path].open("wb") as draft_file:
                    draft_file.writelines([content] if isinstance(content, bytes) else content)
                if len(contents) > 1 and path.is_file():
                    # Windows will not replace a file that is open. Learn that before any is replaced.
                    path.open("r+b").close()
        with _uninterrupted():
            for path, draft in drafts.items():
                with _writing(path):
                    draft.replace(path)
    finally:
        with _uninterrupted():
            for draft in drafts.values():
                with suppress(OSError, ValueError):
                    draft.unlink()


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: it cannot be written ({_reason(error)}). Close it if it is open, or write elsewhere."
        ) from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C takes effect after the block. Only the main thread receives it."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or usual is None:
        yield
        return
    received: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if received:
            signal.raise_signal(signal.SIGINT)


def is_plain(path: PathLike) -> bool:
    """pythonfmu fails on accents and on '%' in a path, and the linker on '%'."""
    return str(path).isascii() and "%" not in str(path)


def plain_folder() -> str:
    """A place for temporary files. On Windows, the usual one has the user's name in it."""
    for folder in (tempfile.gettempdir(), os.environ.get("PUBLIC", ""), "/tmp"):
        if is_plain(folder) and os.access(folder, os.W_OK):
            return folder
    raise OutfallError(
        "A temporary folder with no accent and no '%' in its path is needed. Set TMPDIR to one."
    )


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
