"""A Parquet file's table, as CSV."""

from contagio.base.errors import InputError
from contagio.io.tabular import archives
from contagio.io.tabular.text import to_utf8


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15")


def read_parquet(data: bytes) -> bytes:
    import pyarrow as pa
    from pyarrow import csv, parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        if 8 * file.metadata.num_rows * file.metadata.num_columns > archives.MOST_BYTES:
            raise InputError(
                f"this unpacks to more than {archives.MOST_BYTES / 1e9:g} GB, the limit"
            )
        table, text = file.read(), pa.BufferOutputStream()
        # pandas saves an index without a name, which merely numbers the rows.
        kept = [name for name in table.column_names if not name.startswith("__index_level_")]
        csv.write_csv(table.select(kept), text)
    except (pa.ArrowException, OSError, UnicodeError, KeyError) as error:
        raise InputError(f"cannot read this as Parquet ({error}); save it as CSV") from None
    return to_utf8(text.getvalue().to_pybytes())[0]
