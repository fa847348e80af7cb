"""Reading the records with what stands in for each questioned figure."""

from collections.abc import Iterable
from datetime import date

import polars as pl

from transforms.warehouse.database import Connection
from transforms.warehouse.tables.figures import QUESTIONED_FIGURES, Scope, stand_in

_QUESTIONED = f"""
SELECT {", ".join(f'"{column.name}"' for column in QUESTIONED_FIGURES.columns)}
FROM core.questioned_cells AS cell
WHERE coalesce(date_in <= ?, true) AND (
    scope != 'stock' OR EXISTS (
        FROM {{stock}} AS stock WHERE stock.file_id = cell.file_id AND stock.part_code = cell.part
    )
)
QUALIFY row_number() OVER (PARTITION BY change_id ORDER BY file_id, line) = 1
ORDER BY at_stake DESC NULLS LAST, date_in DESC, file, line, change_id
"""


def questioned_columns(connection: Connection) -> list[tuple[Scope, str]]:
    """The columns that have a figure which is questioned and not accepted."""
    query = 'SELECT DISTINCT scope, "column" FROM core.questioned_cells WHERE NOT accepted'
    return sorted(connection.sql(query).fetchall())


def with_stand_ins(table: str, scope: Scope, questioned: Iterable[tuple[Scope, str]]) -> str:
    """SQL for the table's rows, with the stand-ins of those of the `questioned_columns`."""
    parts = {name: stand_in("given_rows", scope, name) for of, name in questioned if of == scope}
    if not parts:
        return table
    values = ", ".join(f"{value} AS {column}" for column, (value, _) in parts.items())
    joins = " ".join(join for _, join in parts.values())
    return f"(SELECT given_rows.* REPLACE ({values}) FROM {table} AS given_rows {joins})"


def questioned_figures(connection: Connection, stock: str, until: date | None) -> pl.DataFrame:
    """The rows of mart.questioned_figures. `stock` is SQL for the stock rows that stand."""
    return connection.sql(_QUESTIONED.format(stock=stock), params=[until or date.max]).pl()
