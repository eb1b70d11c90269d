"""What `synthesize` prints."""

from collections.abc import Mapping
from typing import Any

from outfall.synthesis.tables import answers, tables
from outfall.terminal.measures import System
from outfall.terminal.tables import cell_text, plain_console, print_text_table


def show_synthesis(summary: Mapping[str, Any], system: System = "si") -> None:
    console = plain_console()
    first, *rest = answers(summary)
    console.print(
        f"{summary['study']}: {cell_text(first)}", *map(cell_text, rest), "", sep="\n", soft_wrap=True
    )
    for table in tables(summary, system):
        print_text_table(table)
