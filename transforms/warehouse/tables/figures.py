"""The figures that cannot be true, and what stands in their place."""

from typing import Literal, get_args

from transforms.warehouse.tables.declaration import (
    FILE,
    MONEY,
    Result,
    Table,
    flag,
    message,
    number,
    text,
)
from transforms.warehouse.tables.received import FILE_ID, INPUT, LINE

FigureKind = Literal[
    "price", "quantity", "charge", "total", "stay", "lead_time", "count", "pack", "age"
]
FIGURE_KINDS: tuple[FigureKind, ...] = get_args(FigureKind)
Scope = Literal["lines", "stock", "register"]
# By what a row of each scope finds its cells. These are values, and not a place in a file, so that
# an order's earlier version, which a past date is analysed by, finds them too.
_FOUND_BY = {
    "lines": {
        "vehicle_id": "{0}.vehicle_id",
        "date_in": "{0}.date_in",
        "work_order": "{0}.work_order",
        "part": "coalesce({0}.part_code, {0}.part_name)",
    },
    "stock": {"file_id": "{0}.file_id", "part": "{0}.part_code"},
    "register": {"vehicle_id": "{0}.vehicle_id"},
}

QUESTIONED_FIGURES = Result(
    "questioned_figures",
    "The figures that the fleet's own records contradict, with the most money at stake first.",
    [
        text("change_id", "Its id for `fleetcare accept`. It joins mart.export_changes."),
        text(
            "kind",
            "What the figure is. A charge is for labour, towing or fees, and an age is a "
            "vehicle's, or one of its dates.",
            values=" ".join(FIGURE_KINDS),
        ),
        FILE,
        LINE,
        text("subject", "The part's code, the order's number, or else the vehicle."),
        text("column", "The input column that has the figure."),
        text("given", "The figure as exported: a number or a date."),
        text("stands_in", "What the analysis takes instead.", null="if it takes the cell as empty"),
        number(
            "at_stake",
            "By how much the figure would move spend, or the worth of stock or of an order.",
            MONEY,
            null="for a time, a date or a part without a price",
        ),
        flag("accepted", "Whether it has been confirmed, so that the analysis takes it as given."),
        INPUT["vehicle_id"].or_null("for a stock file's figure"),
        INPUT["date_in"].or_null("for a figure of a stock file or the register"),
        *message("message", "Why it cannot be true, and what stands in its place."),
    ],
    key=("change_id",),
    detailed=True,
)
QUESTIONED_CELLS = Table(
    "core.questioned_cells",
    "Each row that has a questioned figure, those of earlier stock files too.",
    [
        *QUESTIONED_FIGURES.columns,
        text("scope", "Which records the row is among.", values=" ".join(get_args(Scope))),
        FILE_ID,
        INPUT["work_order"],
        text("part", "The row's part code, or else its part name.", null="if it has neither"),
    ],
)
TABLES = (QUESTIONED_FIGURES, QUESTIONED_CELLS)


def stand_in(rows: str, scope: Scope, column: str) -> tuple[str, str]:
    """SQL for the value to take for a column of `rows`, and the join that it needs."""
    kind, cells, keys = INPUT[column].sql_type, f"{column}_cells", _FOUND_BY[scope]
    named = ", ".join(f"{key} AS its_{key}" for key in keys)
    same = " AND ".join(
        f"{cells}.its_{key} IS NOT DISTINCT FROM {value.format(rows)}"
        for key, value in keys.items()
    )
    join = (
        f"LEFT JOIN (SELECT {named}, TRY_CAST(given AS {kind}) AS given, "
        f"min(TRY_CAST(stands_in AS {kind})) AS stands_in FROM core.questioned_cells "
        f"WHERE scope = '{scope}' AND \"column\" = '{column}' AND NOT accepted GROUP BY ALL) "
        f"AS {cells} ON {same} AND {cells}.given = {rows}.{column}"
    )
    # DuckDB 1.1, which readers of the snapshot may have, cannot read `if` in a stored view.
    value = f"CASE WHEN {cells}.given IS NULL THEN {rows}.{column} ELSE {cells}.stands_in END"
    return value, join
