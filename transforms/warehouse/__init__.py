"""The DuckDB warehouse: its schema, its results and its publication."""
