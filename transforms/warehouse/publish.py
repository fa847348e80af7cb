"""The snapshot that other tools read."""

from transforms.warehouse.database import Connection
from transforms.workspace import Workspace


def publish(connection: Connection, workspace: Workspace) -> None:
    """Swap a whole copy in, in a storage format that DuckDB 1.x can open too."""
    partial = workspace.private / "snapshot.duckdb"
    for leftover in workspace.private.glob("snapshot.duckdb*"):
        leftover.unlink()
    working = connection.sql("SELECT current_database()").fetchall()[0][0]
    quoted = str(partial).replace("'", "''")
    connection.execute(f"ATTACH '{quoted}' AS snapshot (STORAGE_VERSION 'v1.0.0')")
    connection.execute(f"COPY FROM DATABASE {working} TO snapshot")
    connection.execute("DETACH snapshot")
    workspace.published.mkdir(exist_ok=True)
    partial.replace(workspace.snapshot)
