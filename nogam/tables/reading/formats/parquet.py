"""A Parquet or Feather file as a DataFrame, refused unread if it would unpack to too much."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from nogam.errors import InputError
from nogam.tables.limits import refuse_shape, refuse_unpacked
from nogam.tables.preparing.columns.frames import unique_names
from nogam.wording import listed, quoted

_FRAME = re.compile(rb"\x04\x22\x4d\x18|\x28\xb5\x2f\xfd")  # of LZ4 or Zstandard


def read_parquet(content: bytes, trim_names: bool = True) -> tuple[pd.DataFrame, list[str]]:
    """Read a Parquet file into a table, with notes. pandas' index comes back as plain columns."""
    with _refusing_damage("Parquet"):
        metadata = pq.read_metadata(pa.BufferReader(content))
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
        refuse_shape(rows, metadata.num_columns)
        refuse_unpacked("Parquet file", sum(group.total_byte_size for group in groups))
        schema = metadata.schema.to_arrow_schema()
        nested = [field.name for field in schema if not _is_flat(field.type)]
        flat = [name for name in dict.fromkeys(schema.names) if name not in nested]
        # Texts stay packed as dictionaries until their full size is known.
        file = pq.ParquetFile(pa.BufferReader(content), metadata=metadata, read_dictionary=flat)
        return _frame(file.read(columns=flat, use_threads=False), schema, "Parquet", trim_names)


def read_feather(content: bytes) -> tuple[pd.DataFrame, list[str]]:
    """Read a Feather file or an Arrow stream into a table, with notes."""
    from pyarrow import feather, ipc

    # Arrow writes each compressed buffer's full length in the eight bytes before its frame.
    frames = (found.start() for found in _FRAME.finditer(content) if found.start() % 8 == 0)
    lengths = (int.from_bytes(content[start - 8 : start], "little") for start in frames)
    refuse_unpacked("Feather file", sum(length for length in lengths if length < 2**44))
    with _refusing_damage("Feather"):
        source, streamed = pa.BufferReader(content), content.startswith(b"\xff")
        table = ipc.open_stream(source).read_all() if streamed else feather.read_table(source)
        refuse_shape(*table.shape)
        flat = [place for place, field in enumerate(table.schema) if _is_flat(field.type)]
        return _frame(table.select(flat), table.schema, "Feather", True)


@contextmanager
def _refusing_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except pa.ArrowNotImplementedError as error:
        raise InputError(
            f"The {kind} file uses a feature that cannot be read ({quoted(error, 100)}). It may be "
            "sound: save it as CSV."
        ) from None
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError):
        raise InputError(f"The {kind} file is damaged or cut off. Export it again.") from None


def _frame(
    table: pa.Table, stored: pa.Schema, kind: str, trim_names: bool
) -> tuple[pd.DataFrame, list[str]]:
    """The flat columns of a file with the schema `stored`, whose categories stay categories."""
    table.validate(full=True)
    size = sum(_full_size(chunk) for column in table.columns for chunk in column.chunks)
    refuse_unpacked(f"{kind} file", size)
    table = pa.table(list(map(_without_views, table.columns)), names=table.column_names)
    names, notes = unique_names(name.strip() if trim_names else name for name in table.column_names)
    if nested := [field.name for field in stored if not _is_flat(field.type)]:
        notes.append(f"Skipped {listed(nested)}: lists, records or bytes, not single values.")
    coded = {
        field.name: pa.dictionary(pa.int32(), pa.large_string(), field.type.ordered)
        for field in stored
        if _is_worded(field.type)
    }
    columns = [
        column.cast(coded[name]) if name in coded else _plain(column)
        for name, column in zip(table.column_names, table.columns, strict=True)
    ]
    return pa.table(columns, names=names).to_pandas(use_threads=False), notes


def _is_worded(kind: pa.DataType) -> bool:
    return pa.types.is_dictionary(kind) and "string" in str(kind.value_type)


def _is_flat(kind: pa.DataType) -> bool:
    unusual = pa.types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType)
    return not (unusual or "binary" in str(kind))


def _full_size(chunk: pa.Array) -> int:
    if _is_worded(chunk.type):
        return int(_lengths(chunk.dictionary)[chunk.indices.drop_null()].sum())
    return int(_lengths(chunk).sum()) if pa.types.is_string_view(chunk.type) else chunk.nbytes


def _lengths(texts: pa.Array) -> np.ndarray:
    """The bytes of each text. Views may all point to one long text, so none is unpacked."""
    if not pa.types.is_string_view(texts.type) or not len(texts):
        return pc.binary_length(texts.cast(pa.large_string())).fill_null(0).to_numpy()
    views = np.frombuffer(texts.buffers()[1], np.uint32, 4 * (texts.offset + len(texts)))
    return np.where(texts.is_valid(), views[4 * texts.offset :: 4], 0)


def _without_views(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Polars stores texts as views, which few of Arrow's functions take."""
    kind = column.type
    if pa.types.is_string_view(kind):
        return column.cast(pa.large_string())
    if pa.types.is_dictionary(kind) and pa.types.is_string_view(kind.value_type):
        refuse_unpacked("file", sum(int(_lengths(x.dictionary).sum()) for x in column.chunks))
        return column.cast(pa.dictionary(pa.int32(), pa.large_string(), kind.ordered))
    return column


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_decimal(column.type):
        return column.cast(pa.float64())
    if pa.types.is_date(column.type) or pa.types.is_time(column.type):
        return column.cast(pa.string())
    return column
