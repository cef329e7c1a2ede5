"""From the top of a text file: its delimiter, what stands above the data, and its header."""

import re
from collections import Counter

from msrank.reading import names, numbers
from msrank.reading.decoding import Text
from msrank.reading.model import Heading, Hints, Note, Schema
from msrank.reading.splitting import Splitter
from msrank.reading.wording import FormError, counted, listed, quoted

DELIMITERS = ("::", "\t", ";", ",", "|")
_MAX_TITLE_ROWS = 20
_COMMENT = ("#", "%", "//")
_SPACED_WITH_COMMA = re.compile(r"\s*([^\s,]*\d[^\s,]*\s+)+-?\d+,\d+(\s+\d+)*\s*")

Row = tuple[int, list[str]]  # the number of its first line, and its cells


def detect(text: Text, schema: Schema, hints: Hints, note: Note) -> tuple[str, int, Heading]:
    """The delimiter, the first line of the data, and the heading."""
    splits = _splits(text.top, hints)
    delimiter, place = _find_named_header(splits, schema, hints)
    rows, has_header = splits[delimiter], place is not None
    if place is None:
        place = _rows_above(rows, text.is_short, hints)
        has_header = _is_header(rows[place:], schema, hints, note)
    if place:
        above = f"above the {'header' if has_header else 'data'}"
        note(
            f"skipped {counted(place, 'row')} {above}: {listed(quoted(text.top[n - 1]) for n, _ in rows[:place])}"
        )
    if delimiter == " " and not hints.delimiter:
        note("its columns were taken to be separated by spaces")
    number, first = rows[place]
    sample = [cells for _, cells in rows[place + has_header :]]
    if not text.is_short and len(sample) > 1:
        sample.pop()  # the top may end within it
    header = first if has_header else None
    if header and header[0] in _COMMENT and sample and len(header) > len(sample[0]):
        header = header[1:]
    elif header and _lacks_row_names(header, sample, text.top[number - 1]):
        header = ["", *header]
        note("its header has no name for the first column, which was taken for R's row names")
    width = max(map(len, [first, *sample])) if hints.is_ragged else len(header or first)
    first_row = rows[place + 1][0] if has_header and sample else number + has_header
    return delimiter, first_row, Heading(header, sample, width, number)


def _splits(top: list[str], hints: Hints) -> dict[str, list[Row]]:
    """The rows under each delimiter that is possible. Spaces count only where nothing else does."""
    lines = [line for line in top if line.strip() and not line.startswith(_COMMENT)] or top
    found = [mark for mark in DELIMITERS if any(mark in line for line in top)] or [","]
    marked = [
        line
        for line in lines
        if any(mark in line for mark in found) and not _SPACED_WITH_COMMA.fullmatch(line)
    ]
    spaced = [line for line in lines if " " in line.strip()]
    if 10 * len(marked) < len(spaced) and not (marked and hints.is_ragged):
        found = [" "]
    delimiters = [hints.delimiter] if hints.delimiter else found
    splits = {mark: Splitter(mark, top, ragged=hints.is_ragged).rows(top) for mark in delimiters}
    if not all(splits.values()):
        raise FormError("the file is empty", 1)
    return splits


def _find_named_header(splits: dict[str, list[Row]], schema: Schema, hints: Hints) -> tuple[str, int | None]:
    """The delimiter, and the place of a row that names every column needed."""
    for rows in splits.values() if hints.header is not False and not hints.is_ragged else ():
        for place, (_, cells) in enumerate(rows[: _comments(rows) + _MAX_TITLE_ROWS + 1]):
            if names.named_roles(cells, schema, hints) >= set(schema.required) and _heads(rows, place):
                _refuse_data_above(rows, place)
                return next(mark for mark in splits if splits[mark] is rows), place
    return max(splits, key=lambda mark: sum(len(cells) > 1 for _, cells in splits[mark])), None


def _heads(rows: list[Row], place: int) -> bool:
    """A comment or a title may mention the columns too; a header is as wide as the data."""
    cells, below = rows[place][1], [cells for _, cells in rows[place + 1 :]]
    if not below:
        return True
    if cells[0].startswith(_COMMENT):
        is_last = not below[0][0].startswith(_COMMENT)
        return is_last and len(cells) - (cells[0] in _COMMENT) * (len(cells) > len(below[0])) == len(below[0])
    return any(len(row) > 1 for row in below)


def _comments(rows: list[Row]) -> int:
    return next((place for place, (_, cells) in enumerate(rows) if not cells[0].startswith(_COMMENT)), 0)


def _shape(cells: list[str]) -> list[bool | None]:
    return [numbers.is_number(cell) if cell else None for cell in cells]


def _refuse_data_above(rows: list[Row], place: int) -> None:
    """A title may be skipped; rows shaped like the data below the header may not."""
    below = [_shape(cells) for _, cells in rows[place + 1 :]] if place else []
    for number, cells in rows[:place]:
        is_prose = cells[0].startswith(_COMMENT) or cells[0].endswith(":") or " " in cells[0]
        if _shape(cells) in below and not is_prose:
            raise FormError(f"looks like data, but stands above the header in row {rows[place][0]}", number)


def _rows_above(rows: list[Row], is_all: bool, hints: Hints) -> int:
    """How many rows of comments, titles and counts come first."""
    place = _comments(rows)
    shapes = [_shape(cells) for _, cells in rows[place:]] if place else []
    while place and re.match(r"[#%]\w", rows[place - 1][1][0]) and _shape(rows[place - 1][1]) in shapes:
        place -= 1  # an ID such as #1
    if hints.is_ragged:
        return place
    width, count = Counter(len(cells) for _, cells in rows[place:][::-1]).most_common(1)[0]
    start = next(start for start in range(place, len(rows)) if len(rows[start][1]) == width)
    above = [cells for _, cells in rows[place:start]]
    are_titles = all(
        len(cells) == 1 or (len(cells) < width and all(map(str.isdecimal, cells))) for cells in above
    )
    if len(above) == 1 and width == 2 and "".join(above[0]).isdecimal():
        are_titles = _are_counts(above[0], [cells for _, cells in rows[start:]], is_all) or are_titles
    if are_titles and len(above) <= _MAX_TITLE_ROWS and count >= 0.9 * (len(rows) - start):
        place = start
    while (
        width > 2 and place + 2 < len(rows) and _is_padded_title(rows[place][1]) and place < _MAX_TITLE_ROWS
    ):
        if not all(all(cells[1:2]) or all(cells[-1:]) for _, cells in rows[place + 3 :][:50]):
            break
        place += 1
    data = [cells for _, cells in rows[place + 1 :]]
    return place + (hints.header is None and _are_counts(rows[place][1], data, is_all))


def _is_padded_title(cells: list[str]) -> bool:
    """A spreadsheet fills a title's row with empty cells."""
    return " " in cells[0] and not any(cells[1:])


def _are_counts(cells: list[str], data: list[list[str]], is_all: bool) -> bool:
    """Whether a row gives the numbers of users, items and rows, as in Matrix Market."""
    if len(cells) != 3 or len(data) < 3 or not all(cell.isdecimal() and len(cell) < 12 for cell in cells):
        return False
    for count, column in zip(map(int, cells[:2]), zip(*data, strict=False), strict=False):
        highest = max((int(cell) for cell in column if cell.isdecimal() and len(cell) < 20), default=0)
        if count not in (len(set(column)), highest, highest + 1) and (is_all or count < len(set(column))):
            return False
    if is_all:
        return int(cells[2]) == len(data)
    ratings = [numbers.as_rating(row[2]) or 0 for row in data if len(row) > 2]
    return int(cells[2]) > max(len(data), int(cells[0]), int(cells[1]), 100 * max(ratings, default=0))


def _is_header(rows: list[Row], schema: Schema, hints: Hints, note: Note) -> bool:
    """Whether the first row is a header, though it does not name every column needed."""
    if hints.header is not None:
        return hints.header
    (number, first), rest = rows[0], [cells for _, cells in rows[1:]]
    columns = [
        [row[c] for row in rest if c < len(row) and not numbers.is_missing(row[c])] for c in range(len(first))
    ]
    has_number = any(map(numbers.is_number, first))
    if hints.is_ragged:
        is_named = "user" in names.named_roles(first, schema, hints) and not has_number
        is_plural = len(first) == 1 and names.plain(first[0]) in ("items", "products", "basket", "item")
        return (
            is_named
            or is_plural
            or bool(names.item_series(first) and first[-1] not in columns[0] + columns[-1])
            or (names.is_default(first) and not first[0].isdecimal())
        )
    if names.is_default(first) and first[0] != "0":
        return not any(
            name in column
            for name, column in zip(first, columns, strict=True)
            if name and not name.isdecimal()
        )
    if names.is_default(first):
        verdict = _is_pandas_header(first, columns)
        doubt = (
            "a header; if it is data, give `header=False`" if verdict else "data; if not, give `header=True`"
        )
        note(f"row {number} numbers the columns as pandas does, and was read as {doubt}")
        return verdict
    is_corner = not first[0] or names.is_telling(first[0], schema, hints)  # as above a column of users
    if is_corner and len(first) > 2 and len(set(first)) == len(first) and len(set(columns[0])) == len(rest):
        if first[0] or not has_number or len(first) > 4 or hints.layout == "wide":
            return bool(rest) and first[0] not in columns[0]
    if not has_number and any(names.is_telling(name, schema, hints) for name in first):
        return True
    is_unknown = _is_unlike(first, columns, schema)
    if hints.layout == "wide" and not is_unknown:
        return _labels_a_matrix(first, columns)
    return is_unknown or bool(names.item_series(first) and len(first) > 3 and first[-1] not in columns[-1])


def _is_pandas_header(first: list[str], columns: list[list[str]]) -> bool:
    """0,1,2 may as well be a user, an item and a rating."""
    if any(column and not any(cell.isdecimal() and len(cell) < 7 for cell in column) for column in columns):
        return True
    return (
        bool(columns[0]) and "0" not in columns[0] and (len(first) > 2 or "1" not in columns[0] + columns[1])
    )


def _is_unlike(first: list[str], columns: list[list[str]], schema: Schema) -> bool:
    """Words on top of columns of numbers, or of codes with digits, are a header."""

    def has_digit(cell: str) -> bool:
        return any(map(str.isdigit, cell))

    words = [
        (name, column) for name, column in zip(first, columns, strict=True) if not numbers.is_missing(name)
    ]
    if any(numbers.is_number(name) or name in column for name, column in words):
        return False
    for place, (name, column) in enumerate(words):
        is_numeric = (
            all(numbers.as_rating(cell) is not None for cell in column) and numbers.as_rating(name) is None
        )
        if (
            column
            and is_numeric
            and (place >= len(schema.ids) or (len(column) > 2 and re.search(r"[^\W\d]{3}", name)))
        ):
            return True
    is_coded = any(len(column) > 2 and all(map(has_digit, column)) for _, column in words)
    return is_coded and not any(map(has_digit, first))


def _labels_a_matrix(first: list[str], columns: list[list[str]]) -> bool:
    """In a wide table, distinct numbers that are found nowhere below them are the items' IDs."""
    is_new = [name not in column for name, column in zip(first, columns, strict=True)]
    return (
        len(set(first)) == len(first) > 2
        and all(first[1:])
        and not numbers.is_number(first[0])
        and is_new[-1]
        and not any(map(str.isdigit, first[0]))
    )


def _lacks_row_names(header: list[str], sample: list[list[str]], line: str) -> bool:
    """R's write.table gives each row a name, and the header one cell fewer."""
    if not sample or any(len(cells) != len(header) + 1 for cells in sample) or not any(c[-1] for c in sample):
        return False
    firsts = [cells[0] for cells in sample]
    is_count = firsts == [str(number + 1) for number in range(len(firsts))] and len(firsts) > 2
    return len(set(firsts)) == len(firsts) and (line.startswith('"') or is_count or len(header) > 4)
