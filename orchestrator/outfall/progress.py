"""Progress on standard error: a bar on a terminal, and a few plain lines anywhere else."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Takes how much is done.
Advance = Callable[[int], None]
SECONDS_BETWEEN_LINES = 3


@contextmanager
def task(label: str, total: int, *, shown: bool) -> Iterator[Advance]:
    if not shown or sys.stderr is None:
        yield lambda done: None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bars:
            bar = bars.add_task(label, total=total)
            yield lambda done: bars.update(bar, completed=done)
    else:
        print(f"{label} ...", file=sys.stderr, flush=True)
        last_line = time.monotonic()

        def advance(done: int) -> None:
            nonlocal last_line
            if time.monotonic() - last_line >= SECONDS_BETWEEN_LINES:
                last_line = time.monotonic()
                print(f"{label}: {100 * done // total} %", file=sys.stderr, flush=True)

        yield advance
