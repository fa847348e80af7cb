"""How many figures are questioned in records as they came, and how many planted slips are found.

python -m benchmarks.questioned_figures [FOLDER], where the folder holds the public data.
"""

import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

from flows.demo.company import simulate_company, write_company
from transforms.cleaning.lines import report_dates
from transforms.export_changes.figures import figure_changes
from transforms.intake.archive import Archive
from transforms.intake.corrections_file import Corrections
from transforms.intake.current import refresh_core
from transforms.intake.loading import load_files
from transforms.intake.settings import IntakeSettings
from transforms.reading.settings import InputSettings
from transforms.reading.statuses import TOOK_PLACE
from transforms.warehouse.database import Connection, connect
from transforms.workspace import Workspace

_EXCAVATORS = {"vehicle_id": "Asset", "date_in": "BscStartDate"}
_CINCINNATI = {
    "columns": {
        "vehicle_id": "asset_id",
        "date_in": "date_id",
        "work_order": "work_order_id",
        "part_code": "job_type_id",
        "unit_price": "parts_cost",
    },
    "keep": {"work_order_year": ["2,021", "2,022", "2,023"]},
}
# Each set's file, how it is read, and the column in which slips are planted.
PUBLIC = {
    "excavators, cost as the total": (
        "excavators/excavators-cleaned.csv",
        {"columns": _EXCAVATORS | {"part_name": "Part", "order_total": "Cost"}},
        "order_total",
    ),
    "excavators, cost as the price": (
        "excavators/excavators-cleaned.csv",
        {"columns": _EXCAVATORS | {"part_name": "Part", "unit_price": "Cost"}},
        "unit_price",
    ),
    "Cincinnati, 2021 to 2023": ("cincinnati/fact_work_orders.zip", _CINCINNATI, "order_total"),
}
# Slips are rare, and many at once would hide each other.
_ROUNDS, _AT_ONCE = 50, 2
_PLANTED = """
CREATE TEMP TABLE planted AS SELECT file_id, line, {column} AS size FROM core.work_order_lines
WHERE {column} > 0 AND {took_place} ORDER BY hash(file, line, {turn}) LIMIT {count};
UPDATE core.work_order_lines SET {column} = 100 * {column}
WHERE (file_id, line) IN (SELECT (file_id, line) FROM planted)
"""
_FOUND = """
SELECT size, (file_id, line) IN (SELECT (file_id, line) FROM core.questioned_cells) FROM planted
"""


def questioned(connection: Connection) -> Counter[str]:
    connection.execute("DELETE FROM core.questioned_cells")
    dates = report_dates(connection, None)
    assert dates
    lines = f"(FROM core.work_order_lines WHERE {TOOK_PLACE} AND date_in <= '{dates[0]}')"
    return Counter(change.kind for change in figure_changes(connection, lines, dates[0], ()))


def measure(name: str, workspace: Workspace, reading: InputSettings, column: str) -> None:
    connection, archive = connect(), Archive(workspace)
    archive.take_new_files(0)
    load_files(connection, archive, reading, IntakeSettings(), Corrections())
    refresh_core(connection, {})
    ((lines,),) = connection.sql("SELECT count(*) FROM core.work_order_lines").fetchall()
    as_they_came = dict(questioned(connection))
    slips = []
    for turn in range(_ROUNDS):
        connection.execute("BEGIN")
        planting = _PLANTED.format(column=column, took_place=TOOK_PLACE, turn=turn, count=_AT_ONCE)
        connection.execute(planting)
        questioned(connection)
        slips += connection.sql(_FOUND).fetchall()
        connection.execute("ROLLBACK")
    found = [size for size, is_found in slips if is_found]
    print(
        f"{name}: {lines:,} lines, questioned {as_they_came}; {len(found)} of {len(slips)} slips "
        f"found, with {sum(found) / sum(size for size, _ in slips):.0%} of their money"
    )


def main(public: Path | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for seed in (101, 102):
            workspace = Workspace(Path(folder, str(seed)))
            write_company(workspace, simulate_company(seed=seed))
            measure(f"simulated, seed {seed}", workspace, InputSettings(), "unit_price")
        for at, (name, (file, reading, column)) in enumerate(PUBLIC.items() if public else ()):
            workspace = Workspace(Path(folder, f"public-{at}"))
            workspace.inbox.mkdir(parents=True)
            shutil.copyfile(
                Path(public or "", file), workspace.inbox / f"service{Path(file).suffix}"
            )
            measure(name, workspace, InputSettings.model_validate(reading), column)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else None)
