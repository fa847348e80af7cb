"""Opening the warehouse, and bringing its format up to date."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from transforms.errors import FleetcareError

Connection = duckdb.DuckDBPyConnection

# One numbered folder of SQL per format version. A released folder is never edited.
MIGRATIONS = Path(__file__).parent / "migrations"
# Past it DuckDB spills to disk. Its default would keep most of the machine as a cache.
MEMORY_LIMIT = "768MB"
MOST_THREADS = 3  # each needs its share of that
HISTORY_SUFFIX = "_history"


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    """Open a warehouse, in memory without a path. A writable one is migrated first."""
    connection = duckdb.connect(
        str(path or ":memory:"),
        read_only=read_only,
        config={
            "autoinstall_known_extensions": False,
            "memory_limit": MEMORY_LIMIT,
            "threads": min(os.cpu_count() or 1, MOST_THREADS),
        },
    )
    try:
        connection.execute("SET enable_progress_bar = false")
        if not read_only:
            migrate(connection)
    except BaseException:
        connection.close()
        raise
    return connection


def attach(connection: Connection, path: Path, name: str, options: str) -> None:
    quoted = str(path).replace("'", "''")
    connection.execute(f"ATTACH '{quoted}' AS {name} ({options})")


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    connection.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):  # a database that has failed has nothing to roll back
            connection.rollback()
        raise
    connection.commit()


def format_version(connection: Connection) -> int:
    """The last migration applied; 0 for an empty database."""
    try:
        rows = connection.execute("SELECT max(version) FROM core.format_versions").fetchall()
    except duckdb.CatalogException:
        return 0
    return int(rows[0][0])


def migrate(connection: Connection, migrations: Path = MIGRATIONS) -> None:
    """Apply each missing version whole or not at all."""
    folders = {int(folder.name): folder for folder in migrations.glob("[0-9]*")}
    found = format_version(connection)
    if found > max(folders):
        raise FleetcareError(
            f"The warehouse has format {found} and this fleetcare knows formats up to "
            f"{max(folders)}. Install the newer fleetcare that wrote it."
        )
    for version in sorted(number for number in folders if number > found):
        with transaction(connection):
            for script in sorted(folders[version].glob("*.sql")):
                connection.execute(script.read_text(encoding="utf-8"))
            _create_current_views(connection)
            connection.execute("INSERT INTO core.format_versions (version) VALUES (?)", [version])


def result_names(connection: Connection) -> list[str]:
    """Every result, by the name of its view: mart.X shows one run of mart.X_history."""
    tables = connection.execute(
        "SELECT table_name FROM duckdb_tables() WHERE database_name = current_database() "
        "AND schema_name = 'mart' AND ends_with(table_name, ?) ORDER BY 1",
        [HISTORY_SUFFIX],
    ).fetchall()
    return [name.removesuffix(HISTORY_SUFFIX) for (name,) in tables]


def _create_current_views(connection: Connection) -> None:
    for name in result_names(connection):
        connection.execute(
            f"CREATE OR REPLACE VIEW mart.{name} AS SELECT * EXCLUDE (run_id) "
            f"FROM mart.{name}{HISTORY_SUFFIX} WHERE run_id = (SELECT run_id FROM mart.current_run)"
        )
