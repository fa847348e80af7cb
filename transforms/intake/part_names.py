"""Today's code for a part, by whatever it is or was called."""

from transforms.intake.spellings import spelling_key
from transforms.warehouse.database import Connection


def part_codes(connection: Connection) -> list[str]:
    """Every part's code, or its name where it has none, as the core tables spell it."""
    query = "SELECT DISTINCT coalesce(part_code, part_name) FROM core.work_order_lines ORDER BY 1"
    return [code for (code,) in connection.sql(query).fetchall() if code]


def successors_of(connection: Connection) -> dict[str, str]:
    """Today's code for each superseded one, in the spelling of any earlier report too."""
    told: dict[str, str] = dict(connection.sql("FROM core.successors").fetchall())
    if not told:
        return {}

    def by_key(table: str) -> dict[str, str]:
        codes = connection.sql(f"SELECT DISTINCT part_code FROM {table}").fetchall()
        return {spelling_key(code, "part_code"): code for (code,) in codes}

    then, now = by_key("mart.parts_history"), by_key("mart.dim_parts")
    return {
        spelt: now.get(spelling_key(new, "part_code")) or new
        for old, new in told.items()
        for spelt in (old, then.get(spelling_key(old, "part_code")) or old)
    }


def codes_by_key(connection: Connection) -> dict[str, str]:
    """Today's code for the spelling key of each code, past or present, and each unshared name."""
    named = "SELECT part_name, min(part_code) FROM mart.dim_parts GROUP BY 1 HAVING count(*) = 1"
    pairs = [
        *connection.sql(named).fetchall(),
        *((code, code) for code in part_codes(connection)),
        *successors_of(connection).items(),
    ]
    return {spelling_key(name, "part_code"): code for name, code in pairs}
