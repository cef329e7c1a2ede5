"""A user's table as checked rows. This path defines the format; `batches.py` is its shortcut."""

import functools
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from msrank.errors import InputError
from msrank.reading import layout, numbers
from msrank.reading.columns import Hints, Schema, assign
from msrank.reading.files import File
from msrank.reading.layout import SPACES, Layout, Row, RowError

_TOP_LINES = 2000


class Table:
    """A delimited text file or a Parquet file. `notes` gathers what was assumed in reading it."""

    def __init__(self, path: str | Path, schema: Schema, hints: Hints) -> None:
        self.file, self.schema, self.hints = File(path, hints.member), schema, hints
        self.notes: list[str] = []
        self.is_parquet = self.file.head.startswith(b"PAR1\x15")
        with self._located():
            self.layout = self._parquet_layout() if self.is_parquet else self._text_layout()
        for note in self.layout.notes:
            self.note(note)
        self.has_number = schema.number in self.layout.columns

    def note(self, text: str) -> None:
        if (line := f"{self.file.path}: {text}") not in self.notes:
            self.notes.append(line)

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.file.path}, row {row}: {message}")

    def rows(self) -> Iterator[tuple[int, list[str], float]]:
        """Each row's number, its IDs in the schema's order, and its number (1 if the file has none)."""
        shape, schema = self.layout, self.schema
        id_columns = [shape.columns[role] for role in schema.texts]
        number_column = shape.columns.get(schema.number)
        needed = max(shape.columns.values()) + 1
        parse = functools.lru_cache(4096)(functools.partial(numbers.parse, mark=shape.decimal))
        count = 0
        with self._located(), self.file.progress() as show:
            for row, cells in self._parquet_cells() if self.is_parquet else self._text_cells():
                if len(cells) != shape.width and (len(cells) < needed or any(cells[shape.width :])):
                    raise RowError(row, f"has {len(cells)} field{'s' * (len(cells) != 1)}, not {shape.width}")
                if cells == shape.header:
                    raise RowError(row, "repeats the header")
                ids = [cells[column] for column in id_columns]
                if not all(ids):
                    raise RowError(row, f"the {schema.texts[ids.index('')]} is empty")
                try:
                    value = 1.0 if number_column is None else parse(cells[number_column])
                except ValueError as error:
                    raise RowError(row, f"the {schema.number} {error}") from None
                yield row, ids, value
                count += 1
                if not count % 100_000:
                    show()
            if not count:
                raise RowError(shape.first_row, "the file is empty below its header")

    def _text_layout(self) -> Layout:
        lines: Any = self.file.lines(self.hints.encoding, self.note)
        with closing(lines):
            top = list(islice(lines, _TOP_LINES))
        if "".join(top[:20]).lstrip().lower().startswith(("<!doctype", "<html", "<?xml")):
            raise RowError(1, "this is an HTML or XML page, not a table")
        return layout.detect(top, self.schema, self.hints)

    def _text_cells(self) -> Iterator[Row]:
        lines = self.file.lines(self.hints.encoding, self.note)
        # Blanked, not skipped, so that the numbers of the rows stay right.
        data = (line if number >= self.layout.first_row else "" for number, line in enumerate(lines, 1))
        return layout.split(data, self.layout.delimiter)

    def _parquet_layout(self) -> Layout:
        with self._parquet() as parquet:
            names = parquet.schema_arrow.names
        try:
            columns = assign(names, len(names), self.schema, self.hints)
        except ValueError as error:
            raise InputError(f"{self.file.path}: {error}") from None
        kept = [names[column] for column in columns.values()]
        return Layout("", kept, 1, len(kept), {role: n for n, role in enumerate(columns)}, ".", [])

    def _parquet_cells(self) -> Iterator[Row]:
        row = 0
        with self._parquet() as parquet:
            for batch in parquet.iter_batches(columns=self.layout.header):
                # Arrow's own text for a number is the shortest: 7.0 is "7", a float32 0.1 is "0.1".
                texts = [batch[name].cast("string").to_pylist() for name in self.layout.header or ()]
                for cells in zip(*texts, strict=True):
                    row += 1
                    yield row, [(cell or "").strip(SPACES) for cell in cells]

    @contextmanager
    def _parquet(self) -> Iterator[Any]:
        import pyarrow.parquet  # text files need no Arrow, and start faster without it

        with self.file.open() as stream:
            try:
                yield pyarrow.parquet.ParquetFile(stream)
            except pyarrow.ArrowException as error:
                raise InputError(f"{self.file.path}: cannot be read as Parquet ({error})") from None

    @contextmanager
    def _located(self) -> Iterator[None]:
        try:
            yield
        except RowError as error:
            raise InputError(f"{self.file.path}, {error}") from None
