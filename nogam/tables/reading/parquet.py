"""A Parquet file as a DataFrame, refused unread if it would unpack to too much."""

from __future__ import annotations

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from nogam.errors import InputError
from nogam.tables.limits import MAX_CELLS, MAX_FILE_COLUMNS, MAX_UNPACKED_BYTES, MEGABYTE
from nogam.tables.preparing.frames import unique_names
from nogam.wording import listed


def read_parquet(content: bytes, trim_names: bool = True) -> tuple[pd.DataFrame, list[str]]:
    """The table and the notes. What pandas stored of its index comes back as plain columns."""
    try:
        return _read(content, trim_names)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError):
        raise InputError("The Parquet file is damaged or cut off. Export it again.") from None


def _read(content: bytes, trim_names: bool) -> tuple[pd.DataFrame, list[str]]:
    metadata = pq.read_metadata(pa.BufferReader(content))
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    if rows * metadata.num_columns > MAX_CELLS or metadata.num_columns > MAX_FILE_COLUMNS:
        raise InputError(
            f"The Parquet file has {rows:,} rows and {metadata.num_columns:,} columns, and the "
            f"limits are {MAX_CELLS:,} cells and {MAX_FILE_COLUMNS:,} columns. Export fewer."
        )
    _refuse_size(sum(group.total_byte_size for group in groups))
    schema = metadata.schema.to_arrow_schema()
    nested = [field.name for field in schema if not _is_flat(field.type)]
    flat = [name for name in dict.fromkeys(schema.names) if name not in nested]
    # Texts stay packed as dictionaries until their full size is known.
    file = pq.ParquetFile(pa.BufferReader(content), metadata=metadata, read_dictionary=flat)
    table = file.read(columns=flat, use_threads=False)
    table.validate(full=True)
    _refuse_size(sum(_full_size(chunk) for column in table.columns for chunk in column.chunks))
    names, notes = unique_names(name.strip() if trim_names else name for name in table.column_names)
    if nested:
        notes.append(f"Skipped {listed(nested)}: lists, records or bytes, not single values.")
    data = pa.table(list(map(_plain, table.columns)), names=names).to_pandas(use_threads=False)
    return data, notes


def _is_flat(kind: pa.DataType) -> bool:
    binary = (pa.types.is_binary, pa.types.is_large_binary, pa.types.is_fixed_size_binary)
    unusual = pa.types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType)
    return not (unusual or any(test(kind) for test in binary))


def _full_size(chunk: pa.Array) -> int:
    if pa.types.is_dictionary(chunk.type) and "string" in str(chunk.type.value_type):
        return pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
    return chunk.nbytes


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_decimal(column.type):
        return column.cast(pa.float64())
    if pa.types.is_date(column.type) or pa.types.is_time(column.type):
        return column.cast(pa.string())
    return column


def _refuse_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The Parquet file unpacks to {size // MEGABYTE:,} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES // MEGABYTE:,} MB. Export fewer rows or columns."
        )
