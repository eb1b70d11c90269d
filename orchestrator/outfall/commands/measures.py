"""The option that chooses the units of printed results."""

from typing import Annotated, Literal

from typer import Option

UnitSystem = Annotated[
    Literal["si", "us"],
    Option("--units", case_sensitive=False, help="The units of the printed text. JSON and files stay SI."),
]
