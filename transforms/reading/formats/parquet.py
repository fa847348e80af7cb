"""Parquet."""

import io

import polars as pl

from transforms.base.messages import Message
from transforms.reading.formats import limits
from transforms.reading.formats.sheet import STORED_NUMBER, UNIT_SEPARATOR, Sheet, numbered

PARQUET_MAGIC = b"PAR1"
_BATCH_ROWS = 4096


def read_parquet(data: bytes) -> Sheet:
    """Line 1 is the header, as it would be in the same table saved as CSV."""
    # Slow to import, and most workspaces never see a Parquet file.
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        limits.check_unpacked_size(sum(group.total_byte_size for group in groups))
        records = pl.Series([UNIT_SEPARATOR.join(file.schema_arrow.names)])
        # Repeated values are stored once, so the true size shows only as they are read.
        size = 0
        for batch in file.iter_batches(_BATCH_ROWS):
            size += batch.nbytes
            limits.check_unpacked_size(size)
            frame = pl.DataFrame(batch)
            cells = [
                _as_text(pl.nth(i), dtype).fill_null("") for i, dtype in enumerate(frame.dtypes)
            ]
            records.append(frame.select(pl.concat_str(cells, separator=UNIT_SEPARATOR)).to_series())
    except (pyarrow.ArrowException, OSError, pl.exceptions.PolarsError) as error:
        raise limits.FileRefused(
            Message("The Parquet file is damaged or only partly copied.")
        ) from error
    return Sheet(None, numbered(records.rechunk()))


def _as_text(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_float():
        return STORED_NUMBER + column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if dtype.is_decimal():
        return STORED_NUMBER + column.cast(pl.String).str.replace(r"(\.\d*[1-9])0+$|\.0+$", "${1}")
    if dtype.is_numeric():
        return STORED_NUMBER + column.cast(pl.String)
    if isinstance(dtype, pl.Datetime) and dtype.time_zone in ("UTC", "Etc/UTC"):
        return column.dt.to_string("%Y-%m-%dT%H:%M:%SZ")
    if dtype == pl.Datetime:
        return column.dt.date().cast(pl.String)
    if dtype.is_nested() or dtype == pl.Duration:
        return pl.when(column.is_not_null()).then(pl.lit(f"[{dtype.base_type()}]"))
    return column.cast(pl.String, strict=False)
