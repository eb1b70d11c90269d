"""Markdown tables, as the manual has them."""


def percent(value: float, reference: float, digits: int = 4) -> str:
    return f"{100 * (value / reference - 1):+.{digits}f} %"


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
