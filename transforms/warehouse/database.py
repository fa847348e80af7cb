"""Opening the warehouse, and bringing its format up to date."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
import polars as pl

from transforms.base.errors import FleetcareError
from transforms.warehouse.schema import apply_declarations, is_as_declared
from transforms.warehouse.tables.declaration import HISTORY_SUFFIX as HISTORY_SUFFIX

Connection = duckdb.DuckDBPyConnection

# One numbered folder per format version, with SQL for all that is not a plain addition.
# A released folder is never edited.
MIGRATIONS = Path(__file__).parent / "migrations"
# Past it DuckDB spills to disk. Its default would keep most of the machine as a cache.
MEMORY_LIMIT = "768MB"
MOST_THREADS = 3  # each needs its share of that


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    """Open a warehouse, in memory without a path. A writable one is migrated first."""
    connection = duckdb.connect(
        str(path or ":memory:"),
        read_only=read_only,
        config={
            "autoinstall_known_extensions": False,
            "memory_limit": MEMORY_LIMIT,
            # Polars counts the cores that a container or a unit allows.
            "threads": min(pl.thread_pool_size(), MOST_THREADS),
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


def empty_cache(connection: Connection) -> None:
    """Give back the memory in which DuckDB keeps what it has read, for the analysis to use."""
    with suppress(duckdb.OutOfMemoryException):
        connection.execute("SET memory_limit = '128MB'")
    connection.execute(f"SET memory_limit = '{MEMORY_LIMIT}'")


def attach(connection: Connection, path: Path, name: str, options: str) -> None:
    """Attach another database file to the connection under `name`."""
    quoted = str(path).replace("'", "''")
    connection.execute(f"ATTACH '{quoted}' AS {name} ({options})")


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    """Commit what the block does, or roll all of it back if it raises."""
    connection.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):  # a database that has failed has nothing to roll back
            connection.rollback()
        raise
    connection.commit()


@contextmanager
def in_any_order(connection: Connection) -> Iterator[None]:
    """Let DuckDB write on all its threads, for tables whose order nothing depends on."""
    connection.execute("SET preserve_insertion_order = false")
    try:
        yield
    finally:
        with suppress(duckdb.Error):  # a database that has failed takes no more rows
            connection.execute("RESET preserve_insertion_order")


def format_version(connection: Connection) -> int:
    """The number of the last migration applied; 0 for an empty database."""
    try:
        rows = connection.execute("SELECT max(version) FROM core.format_versions").fetchall()
    except duckdb.CatalogException:
        return 0
    return int(rows[0][0])


def migrate(connection: Connection, migrations: Path = MIGRATIONS) -> None:
    """Apply each missing format version, and then the declared tables, each whole or not at all."""
    folders = {int(folder.name): folder for folder in migrations.glob("[0-9]*")}
    found = format_version(connection)
    if found > max(folders):
        raise FleetcareError(
            f"The warehouse has format {found} and this fleetcare knows formats up to "
            f"{max(folders)}. Install the newer fleetcare that wrote it."
        )
    missing = sorted(number for number in folders if number > found)
    for version in missing:
        with transaction(connection):
            for script in sorted(folders[version].glob("*.sql")):
                connection.execute(script.read_text(encoding="utf-8"))
            connection.execute("INSERT INTO core.format_versions (version) VALUES (?)", [version])
    if missing or not is_as_declared(connection):
        with transaction(connection):
            apply_declarations(connection)


def result_names(connection: Connection) -> list[str]:
    """Every result, by the name of its view: mart.X shows one run of mart.X_history."""
    tables = connection.execute(
        "SELECT table_name FROM duckdb_tables() WHERE database_name = current_database() "
        "AND schema_name = 'mart' AND ends_with(table_name, ?) ORDER BY 1",
        [HISTORY_SUFFIX],
    ).fetchall()
    return [name.removesuffix(HISTORY_SUFFIX) for (name,) in tables]
