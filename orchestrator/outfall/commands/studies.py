"""The options that the commands for studies share."""

from typing import Annotated

from typer import Argument, Option

StudyName = Annotated[str, Argument(metavar="STUDY", help="A built-in study or a TOML file.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Cases at a time. Default: one for each core. 1: in this process.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run the cases on this Dask cluster.")]
