"""Splitting lines into cells, and working out a text file's delimiter and header from its top."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from msrank.reading import numbers
from msrank.reading.columns import Hints, Schema, assign, named_roles

DELIMITERS = ("::", "\t", ";", ",", "|")
SPACES = " \t\u00a0\u202f\u200b"
_MAX_TITLE_ROWS = 20
_STAND_IN = "\x1f"  # for a delimiter of several characters, which the csv module lacks

Row = tuple[int, list[str]]  # the number of its first line, and its cells


class RowError(ValueError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(f"row {row}: {message}")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    header: list[str] | None
    first_row: int  # of the data
    width: int
    columns: dict[str, int]
    decimal: str
    notes: list[str]


def split(lines: Iterable[str], delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    """The rows that are not blank, with their cells unquoted and trimmed."""
    mark = delimiter if len(delimiter) == 1 else _STAND_IN
    padded_quote = re.compile(f'("(?:[^"]|"")*") *(?={re.escape(mark)}|\\r?$)')

    def tidy(line: str) -> str:
        line = line if mark == delimiter else line.replace(delimiter, mark)
        return padded_quote.sub(r"\1", line) if '" ' in line else line

    csv.field_size_limit(max(csv.field_size_limit(), 2**24))
    reader = csv.reader(map(tidy, lines), delimiter=mark, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for cells in reader:
            if mark != delimiter:
                cells = [cell.replace(mark, delimiter) for cell in cells]
            cells = [cell.strip(SPACES) for cell in cells]
            if any(cells):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise RowError(number, f"has a quotation mark that is not closed properly ({error})") from None


def detect(top: list[str], schema: Schema, hints: Hints) -> Layout:
    """The layout of a file whose first lines, not all blank, are `top`."""
    delimiters = [hints.delimiter] if hints.delimiter else DELIMITERS
    splits = {delimiter: list(split(top, delimiter, strict=False)) for delimiter in delimiters}
    if not all(splits.values()):
        raise RowError(1, "the file is empty")
    delimiter, place = _find_header(splits, schema, hints)
    rows = splits[delimiter]
    header = None if place is None else rows[place][1]
    number, cells = rows[place or 0]
    data = rows if place is None else rows[place + 1 :]
    width = len(cells)
    while (
        header is None
        and width > len(schema.required)
        and not any(row[width - 1 :][:1] > [""] for _, row in data)
    ):
        width -= 1  # a delimiter that ends every line adds no column
    try:
        columns = assign(header, width, schema, hints)
    except ValueError as error:
        raise RowError(number, str(error)) from None
    notes = [f"skipped {place} row{'s' * (place != 1)} above the header"] if place else []
    if header is None and hints.header is None:
        _refuse_unknown_header(rows, columns, schema)
        notes.append("has no header; read " + ", ".join(f"column {c + 1} as {r}" for r, c in columns.items()))
    column = columns.get(schema.number, len(cells))
    decimal = hints.decimal or numbers.decimal_mark(row[column] for _, row in data if column < len(row))
    return Layout(delimiter, header, number + (header is not None), len(cells), columns, decimal, notes)


def _find_header(splits: dict[str, list[Row]], schema: Schema, hints: Hints) -> tuple[str, int | None]:
    """The delimiter, and the header's place among the rows."""
    if hints.header is not False:
        for place in range(_MAX_TITLE_ROWS + 1):
            for delimiter, rows in splits.items():
                if place < len(rows) and named_roles(rows[place][1], schema, hints) >= set(schema.required):
                    _refuse_data_above(rows, place)
                    return delimiter, place
    delimiter = max(splits, key=lambda delimiter: sum(len(cells) > 1 for _, cells in splits[delimiter]))
    first = splits[delimiter][0][1]
    partly_named = named_roles(first, schema, hints) and not any(map(numbers.is_number, first))
    return delimiter, 0 if hints.header or (hints.header is None and partly_named) else None


def _refuse_data_above(rows: list[Row], place: int) -> None:
    """A title may be skipped; rows shaped like the data below the header may not."""

    def shape(cells: list[str]) -> list[bool | None]:
        return [numbers.is_number(cell) if cell else None for cell in cells]

    below = [shape(cells) for _, cells in rows[place + 1 :]]
    for number, cells in rows[:place]:
        is_prose = cells[0].startswith("#") or cells[0].endswith(":") or " " in cells[0]
        if shape(cells) in below and not is_prose:
            raise RowError(number, f"looks like data, but stands above the header in row {rows[place][0]}")


def _refuse_unknown_header(rows: list[Row], columns: dict[str, int], schema: Schema) -> None:
    """Words on top of columns of numbers, or of codes with digits, are probably a header."""
    (number, first), rest = rows[0], [cells for _, cells in rows[1:]]

    def has_digit(cell: str) -> bool:
        return any(map(str.isdigit, cell))

    coded = [c for c in columns.values() if rest and all(c < len(r) and has_digit(r[c]) for r in rest)]
    if not any(map(has_digit, first)) and (columns.get(schema.number) in coded or (coded and len(rest) > 2)):
        flags = ", ".join(f"--{role}-column" for role in schema.roles)
        raise RowError(
            number,
            f"{first} looks like a header with unknown names; name the columns with {flags}, "
            "or say --no-header (in a config: format.columns, format.header)",
        )
