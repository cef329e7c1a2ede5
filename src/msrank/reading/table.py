"""A user's table, in any format and layout, as checked batches of IDs and numbers."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import compute

from msrank.arrays import Floats, Integers
from msrank.errors import InputError
from msrank.reading import arrow, layouts, lists, numbers, sources, typed
from msrank.reading.model import LIKES, Block, Hints, Schema
from msrank.reading.wording import FormError, counted, quoted


class Batch(NamedTuple):
    """IDs as text, an array for each of the schema's. Users alone are there whatever they like."""

    ids: list[pa.Array]
    numbers: Floats | None  # NaN where a rating is blank
    rows: Integers


class Table:
    """`origin` is a path, a data frame or a mapping. `notes` gathers what was assumed or skipped."""

    def __init__(self, origin: Any, schema: Schema, hints: Hints) -> None:
        self.schema, self._is_file = schema, sources.is_path(origin)
        self.name = schema.name
        if self._is_file:
            self.name = "standard input" if origin == "-" else str(origin)
        self.notes: list[str] = []
        self.n_rows = 0  # read so far, without those skipped
        with self._located():
            self._source = sources.open_source(origin, schema, hints, self.note)
            hints = self._source.by_labels(hints) if isinstance(self._source, typed.Typed) else hints
            self._hints, self._heading = hints, self._source.heading
            if not self._heading.sample:
                raise FormError("the file is empty below its header", (self._heading.row or 0) + 1)
            self.form = layouts.detect(self._heading, schema, hints, self.note)
        self.has_number = schema.number in self.form.roles or self.form.layout == "wide"

    def note(self, text: str) -> None:
        if (line := f"{self.name}: {text}") not in self.notes:
            self.notes.append(line)

    def error(self, message: str, row: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', row {row}' if row else ''}: {message}")

    def own_ids(self, items: pa.Array) -> list[Any]:
        """Items as the table has them, given their text."""
        return self._source.own_ids(self.form, items)

    def items(self) -> set[str]:
        """Every item, whatever its ratings. It reads the table again."""
        if self.form.layout == "wide":
            return set(self._wide_items().to_pylist())
        place = self.schema.ids.index("item")
        columns = (column for batch in self.batches() for column in batch.ids[place:])
        return {item for column in columns for item in column.unique().to_pylist()}

    def batches(self, *, zeros: bool = False) -> Iterator[Batch]:
        """A wide table's cells of 0 are left out, unless `zeros`."""
        return arrow.ahead(self._batches(zeros))

    def _batches(self, zeros: bool) -> Iterator[Batch]:
        roles = [role for role in self.schema.ids if role in self.form.roles]
        self.n_rows, n_skipped, first_skipped = 0, 0, ""
        with self._located():
            for block in self._source.blocks(self.form):
                ids = [self._ids(column) for column in block.columns[: len(roles)]]
                ids = ids or [arrow.as_text(arrow.from_numpy(block.rows))]
                self._refuse_second_header(ids, block.rows)
                block = Block(ids + block.columns[len(roles) :], block.rows)
                blank = np.array([arrow.is_blank(column) for column in ids])
                if (skipped := np.flatnonzero(blank.any(axis=0))).size:
                    row, role = block.rows[skipped[0]], roles[blank[:, skipped[0]].argmax()]
                    if self._hints.strict:
                        raise FormError(f"the {role} is empty", row)
                    n_skipped += skipped.size
                    first_skipped = first_skipped or f"row {row}, without its {role}"
                    kept = np.flatnonzero(~blank.any(axis=0))
                    block = Block([arrow.take(column, kept) for column in block.columns], block.rows[kept])
                self.n_rows += block.rows.size
                if block.rows.size and self.form.layout == "pairs":
                    yield self._pairs(block)
                elif block.rows.size:
                    yield Batch(block.columns[:1], None, block.rows)
                    yield from self._wide(block, zeros) if self.form.layout == "wide" else self._lists(block)
            if not self.n_rows:
                raise FormError(f"every row lacks its {' or its '.join(roles)}")
        if n_skipped:
            self.note(f"skipped {counted(n_skipped, 'row')} with a blank ID; the first is {first_skipped}")

    def _ids(self, cells: pa.Array) -> pa.Array:
        """A data frame's IDs are the caller's own, and keep their spaces."""
        if pa.types.is_nested(cells.type):
            raise FormError("has lists or records where an ID belongs")
        texts = arrow.as_text(cells)
        return arrow.trimmed(texts) if self._is_file else texts

    def _refuse_second_header(self, ids: list[pa.Array], rows: Integers) -> None:
        """Of files that were joined. Among budgets and costs, the number will tell."""
        if self._heading.row and self._heading.is_named and self.schema is LIKES and self.form.roles:
            names = arrow.from_texts(map(self._heading.name, self.form.roles.values()))
            same = np.ones(len(rows), bool)
            for column, name in zip(ids, names, strict=False):
                same &= arrow.to_numpy(compute.equal(column, name), bool) if same.any() else False
            if same.any() and names[0].as_py():
                raise FormError("repeats the header", rows[same.argmax()])

    def _numbers(self, cells: pa.Array, rows: Integers, *, optional: bool) -> Floats:
        """`cells` holds one column after another."""
        is_rating = self.schema is LIKES

        def fault(place: int, cause: str) -> FormError:
            if self.form.layout == "wide":
                cause += f" (under {self._heading.label(self.form.items[place // len(rows)])})"
            elif is_rating and "rating" not in self._hints.columns and cause.endswith("not a number"):
                cause += "; to read no ratings, give `rating_column='none'`"
            return FormError(f"the {self.schema.number} {cause}", rows[place % len(rows)])

        return numbers.parse_all(cells, self.form.decimal, fault, rating=is_rating, optional=optional)

    def _pairs(self, block: Block) -> Batch:
        ids, optional = block.columns[: len(self.schema.ids)], self.schema is LIKES and not self._hints.strict
        values = self._numbers(block.columns[-1], block.rows, optional=optional) if self.has_number else None
        return Batch(ids, values, block.rows)

    def _wide(self, block: Block, zeros: bool) -> Iterator[Batch]:
        users, *cells = block.columns
        if len({column.type for column in cells}) > 1:
            cells = list(map(arrow.as_text, cells))
        values = self._numbers(pa.concat_arrays(cells), block.rows, optional=True)
        filled = np.flatnonzero(~np.isnan(values) & ((values != 0) | zeros))
        item, user = np.divmod(filled, len(users))
        items = self._wide_items()
        yield Batch([arrow.take(users, user), arrow.take(items, item)], values[filled], block.rows[user])

    def _wide_items(self) -> pa.Array:
        header = self._heading.names
        return arrow.from_texts(header[column] if header else str(column + 1) for column in self.form.items)

    def _lists(self, block: Block) -> Iterator[Batch]:
        users, *columns = block.columns
        for column in columns:
            cells, places = lists.members(column, self.form.separator)
            items = self._ids(cells)
            is_padding = arrow.to_numpy(compute.is_in(items, arrow.from_texts(lists.PADDING)), bool)
            if is_padding.any():
                self.note("cells such as NA among the items were read as blank")
            kept = np.flatnonzero(~is_padding & ~arrow.is_blank(items))
            yield Batch(
                [arrow.take(users, places[kept]), arrow.take(items, kept)], None, block.rows[places[kept]]
            )

    @contextmanager
    def _located(self) -> Iterator[None]:
        try:
            yield
        except FormError as error:
            raise self.error(str(error), error.row) from None
        except (pa.ArrowException, UnicodeError) as error:
            raise self.error(f"cannot be read as a table ({quoted(error, 100)[1:-1]})") from None
