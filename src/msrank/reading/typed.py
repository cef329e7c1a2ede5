"""Tables whose columns have names and types: Parquet, Feather, and data frames."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from msrank.reading import arrow
from msrank.reading.files import File
from msrank.reading.heading import Heading, Source
from msrank.reading.model import SPACES, TOP_ROWS, Block, Form, Hints
from msrank.reading.wording import FormError, quoted

BLOCK_ROWS = 2**18

# Given some columns and a number of rows, yields those columns in pieces of at most that size.
Reader = Callable[[Sequence[int], int], Iterator[list[pa.Array]]]


class Typed(Source):
    """`labels` are the columns' own names. `objects` maps texts back to IDs that Arrow cannot hold."""

    def __init__(
        self, labels: Sequence[Any], read: Reader, objects: Mapping[int, dict[str, Any]] | None = None
    ) -> None:
        self.labels, self._read, self._objects = labels, read, {} if objects is None else objects
        size = max(50, min(TOP_ROWS, 200_000 // max(len(labels), 1)))
        top = next((part for part in read(range(len(labels)), size) if part and len(part[0])), [])
        if not top:
            raise FormError("the table is empty")
        self._types = [column.type for column in top]
        nested = frozenset(place for place, kind in enumerate(self._types) if arrow.is_list(kind))
        sample = list(map(list, zip(*map(_shown, top), strict=True)))
        self.heading = Heading(list(map(str, labels)), sample, len(labels), nested=nested)

    def by_labels(self, hints: Hints) -> Hints:
        """pandas may label columns by numbers. A number that is a label means that label."""
        places: dict[Any, int] = {
            label: n for n, label in enumerate(self.labels, 1) if isinstance(label, int)
        }
        return replace(hints, columns={role: places.get(name, name) for role, name in hints.columns.items()})

    def blocks(self, form: Form) -> Iterator[Block]:
        first = 1
        size = max(1000, 3 * BLOCK_ROWS // max(len(form.columns), 3))
        for columns in arrow.ahead(self._read(form.columns, size)):
            yield Block(columns, first + np.arange(len(columns[0])))
            first += len(columns[0])

    def own_ids(self, form: Form, texts: pa.Array) -> list[Any]:
        if form.layout == "wide":
            own = {str(self.labels[column]): self.labels[column] for column in form.items}
            return [own.get(text, text) for text in texts.to_pylist()]
        column = form.items[0] if form.items else form.roles["item"]
        if column in self._objects:
            return [self._objects[column].get(text, text) for text in texts.to_pylist()]
        kind = self._types[column]
        while pa.types.is_dictionary(kind) or arrow.is_list(kind):
            kind = kind.value_type
        try:
            return texts.cast(kind).to_pylist()
        except pa.ArrowException:  # the columns of items differ in type
            return texts.to_pylist()


def _shown(column: pa.Array) -> list[str]:
    try:
        return [cell.strip(SPACES) for cell in arrow.as_text(column).to_pylist()]
    except pa.ArrowException:
        return ["…"] * len(column)


def parquet(files: Sequence[File], partitions: Sequence[dict[str, str]] = ({},)) -> Typed:
    """Parts with the same columns. A part's partition holds the columns that its folders name."""
    import pyarrow.parquet

    with files[0].open(seekable=True) as stream:
        stored = pyarrow.parquet.ParquetFile(stream).schema_arrow.names
    labels = stored + [key for key in partitions[0] if key not in stored]

    def read(columns: Sequence[int], size: int) -> Iterator[list[pa.Array]]:
        wanted = [labels[column] for column in columns]
        for file, partition in zip(files, partitions, strict=True):
            with file.open(seekable=True) as stream, file.progress() as show:
                part = pyarrow.parquet.ParquetFile(stream, buffer_size=2**20, pre_buffer=False)
                if lacking := set(wanted) - {*part.schema_arrow.names, *partition}:
                    raise FormError(f"one of its parts lacks the column {quoted(min(lacking))}")
                inside = [name for name in wanted if name in stored]
                for batch in part.iter_batches(
                    size, columns=inside, use_threads=size == BLOCK_ROWS < part.metadata.num_rows
                ):
                    yield [
                        batch[name]
                        if name in stored
                        else pa.repeat(arrow.from_texts([partition[name]])[0], len(batch))
                        for name in wanted
                    ]
                    show()

    return Typed(labels, read)


def parquet_folder(folder: Path) -> Typed:
    """As Spark, Dask and Arrow write one. Their bookkeeping files start with _ or a dot."""
    paths = [path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file()]
    paths = [path for path in paths if not any(part.startswith((".", "_")) for part in path.parts)]
    files = []
    for path in paths:
        files.append(File(folder / path))
        if not files[-1].head.startswith(b"PAR1"):
            raise FormError(f"is a folder, and {quoted(path, 60)} in it is not Parquet; give one file")
    if not files:
        raise FormError("is an empty folder")
    keys = [(unquote(part).partition("=") for part in path.parent.parts if "=" in part) for path in paths]
    null = "__HIVE_DEFAULT_PARTITION__"
    return parquet(files, [{key: value.replace(null, "") for key, _, value in found} for found in keys])


def arrow_table(table: pa.Table) -> Typed:
    def read(columns: Sequence[int], size: int) -> Iterator[list[pa.Array]]:
        chosen = table.select(list(columns))
        for start in range(0, len(table), size):
            yield [column.combine_chunks() for column in chosen.slice(start, size).columns]

    return Typed(table.column_names, read)


def pandas_frame(frame: Any) -> Typed:
    """An index that is more than a count comes after the columns. Only what is read is converted."""
    series = [frame.iloc[:, column] for column in range(frame.shape[1])]
    labels, index = list(frame.columns), frame.index
    if type(index).__name__ != "RangeIndex" or index.name is not None:
        series += [index.get_level_values(level).to_series() for level in range(index.nlevels)]
        labels += [f"__index_level_{n}__" if name is None else name for n, name in enumerate(index.names)]
    objects: dict[int, dict[str, Any]] = {}

    def convert(column: int, start: int, size: int) -> pa.Array:
        part = series[column].iloc[start : start + size]
        part = part.sparse.to_dense() if hasattr(part, "sparse") else part
        try:
            array = pa.array(part, from_pandas=True)
            array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
            is_native = part.dtype != object and not isinstance(array.type, pa.BaseExtensionType)
            if (
                is_native
                or array.type == pa.string()
                or isinstance(part.dropna().iloc[0], list | set | np.ndarray)
            ):
                return array
        except (pa.ArrowException, OverflowError, IndexError):
            pass
        # Mixed types, tuples, UUIDs and the like go by their text.
        texts = ["" if is_null else str(value) for value, is_null in zip(part, part.isna(), strict=True)]
        objects.setdefault(column, {}).update(zip(texts, part, strict=True))
        return arrow.from_texts(texts)

    def read(columns: Sequence[int], size: int) -> Iterator[list[pa.Array]]:
        for start in range(0, len(frame), size):
            yield [convert(column, start, size) for column in columns]

    return Typed(labels, read, objects)
