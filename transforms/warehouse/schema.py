"""Bringing a warehouse in line with the declared tables. It only ever adds, so no row is lost."""

from duckdb import DuckDBPyConnection

from transforms.warehouse.tables.catalogue import RELATIONS
from transforms.warehouse.tables.declaration import HISTORY_SUFFIX, Column, Table

_COMMENTS = """
SELECT schema_name || '.' || table_name, column_name, comment
FROM duckdb_columns() WHERE database_name = current_database() AND NOT internal
"""


def is_as_declared(connection: DuckDBPyConnection) -> bool:
    """Whether every declared column exists and has its description."""
    found = set(connection.execute(_COMMENTS).fetchall())
    return all(
        (table.name, column.name, column.description) in found
        for table in RELATIONS
        for column in table.columns
    )


def apply_declarations(connection: DuckDBPyConnection) -> None:
    """Create the tables and columns that are missing, define the views, and describe them all.

    A column that is added to a table is null in the rows that were there before.
    """
    found = {row[:2] for row in connection.execute(_COMMENTS).fetchall()}
    tables = {table for table, _ in found}
    statements = []
    for table in RELATIONS:
        if table.query:
            statements.append(f"CREATE OR REPLACE VIEW {table.name} AS {table.query}")
        elif table.name not in tables:
            statements.append(_creation(table))
        else:
            statements += [
                f'ALTER TABLE {table.name} ADD COLUMN "{column.name}" {column.sql_type}'
                for column in table.columns
                if (table.name, column.name) not in found
            ]
        statements += column_comments(table)
    connection.execute(";\n".join(statements))


def _creation(table: Table) -> str:
    """A history table takes the rows of earlier versions, which lack its newer columns."""

    def definition(column: Column) -> str:
        is_required = not (column.null or table.name.endswith(HISTORY_SUFFIX))
        return f'"{column.name}" {column.sql_type}{" NOT NULL" if is_required else ""}'

    key = [f"PRIMARY KEY ({', '.join(table.key)})"] if table.enforced else []
    return f"CREATE TABLE {table.name} ({', '.join([*map(definition, table.columns), *key])})"


def column_comments(table: Table) -> list[str]:
    texts = {f"{'VIEW' if table.query else 'TABLE'} {table.name}": table.description}
    texts |= {
        f'COLUMN {table.name}."{column.name}"': column.description for column in table.columns
    }
    quoted = {target: text.replace("'", "''") for target, text in texts.items()}
    return [f"COMMENT ON {target} IS '{text}'" for target, text in quoted.items()]
