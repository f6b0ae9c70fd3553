"""Prints tables as Markdown that is also aligned for a terminal."""

from collections.abc import Iterable, Sequence

Row = Sequence[str]


def show(title: str, rows: Iterable[Row]) -> None:
    """The first row is the header. The first column is set left, and the others right."""
    header, *body = rows
    widths = [max(3, *map(len, column)) for column in zip(header, *body, strict=True)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    print(f"## {title}\n")
    for first, *others in (header, rule, *body):
        cells = [first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]
        print("|", " | ".join(cells), "|")
    print(flush=True)
