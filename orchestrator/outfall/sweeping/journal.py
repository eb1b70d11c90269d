"""A file with a line for each case that has run, from which a sweep resumes."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from outfall.files import make_folder, write_whole
from outfall.studies.portable import PortablePlant, code_version
from outfall.sweeping.plan import Plan
from outfall.sweeping.rows import Row, Rows
from outfall_kit.errors import InputError, OutfallError

FORMAT = 1
NAME = "journal.jsonl"


def digest(*parts: Any) -> str:
    def plain(part: Any) -> Any:
        return (
            part.model_dump() if hasattr(part, "model_dump") else hashlib.sha256(part.tobytes()).hexdigest()
        )

    return hashlib.sha256(json.dumps(parts, default=plain).encode()).hexdigest()[:16]


def fingerprint(plan: Plan) -> dict[str, str]:
    """Of all that decides a row. Names of files, comments and the limits' values do not."""
    base, plant = plan.base, PortablePlant.of(plan.base.plant)
    how = (base.steady, base.fused, base.step, base.evaluate_last, base.scale)
    # Another maths library may draw the same samples with another last digit.
    drawn = (plan.uncertain, plan.samples, plan.file.seed)
    return {
        "study": digest(plan.grid, drawn, plan.results, how),
        "plant": digest(plant.content | {"description": ""}, plant.files_digest, plant.changes, plant.book),
        "influent": digest([feed and (feed.rows, feed.seconds) for feed in (base.influent, base.warmup)]),
        "version of Outfall": code_version(),
    }


@contextmanager
def journal(path: Path, marks: dict[str, str], rows: Rows) -> Iterator[Callable[[int, Row], None]]:
    """Puts the file's cases into `rows`, and gives a function that writes down one more."""
    make_folder(path.parent)
    try:
        _recall(path, marks, rows)
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}). Write elsewhere.") from None
    if not rows.done.any():
        write_whole(path, json.dumps({"format": FORMAT, "of": marks}).encode())

    def note(index: int, row: Row) -> None:
        # The line break comes first, so that a line which a crash cut short spoils no other.
        line = "\n" + json.dumps({"case": index + 1, "figures": row.figures, "warnings": row.warnings})
        try:
            os.write(file.fileno(), line.encode())
        except OSError as error:
            raise OutfallError(f"{path}: it cannot be written ({error.strerror}). Free some space.") from None

    try:
        file = path.open("ab")
    except OSError as error:
        raise InputError(f"{path}: it cannot be written ({error.strerror}). Write elsewhere.") from None
    with file:
        yield note


def _recall(path: Path, marks: dict[str, str], rows: Rows) -> None:
    if not path.exists() or not path.stat().st_size:
        return
    remedy = "Nothing was changed. Write to another folder, or delete that file to start afresh."
    with path.open("rb") as file:
        head = _entry(file.readline())
        if head.get("format") != FORMAT or not isinstance(head.get("of"), dict):
            raise InputError(f"{path} is not the journal of a sweep, in format {FORMAT}. {remedy}")
        changed = [part for part, mark in marks.items() if head["of"].get(part) != mark]
        for entry in map(_entry, file):
            if entry.keys() != {"case", "figures", "warnings"}:
                continue
            if changed:
                raise InputError(f"{path} holds cases of another {' and another '.join(changed)}. {remedy}")
            try:
                rows.add(
                    range(1, rows.count + 1).index(entry["case"]), Row(entry["figures"], entry["warnings"])
                )
            except (ValueError, TypeError, AttributeError):
                raise InputError(f"{path} is damaged at case {entry['case']}. {remedy}") from None


def _entry(line: bytes) -> dict[str, Any]:
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
