"""Removing the detailed results of old runs."""

from transforms.warehouse.database import Connection, transaction
from transforms.warehouse.tables.catalogue import RESULTS

# The latest report of an earlier month is spared, since a revision of this one compares with it.
_EXPIRED = """
WITH current AS (SELECT date_trunc('month', as_of) AS month FROM mart.current_run),
previous AS (
    SELECT run_id FROM mart.runs, current WHERE status = 'good' AND as_of < month
    ORDER BY date_trunc('month', as_of) DESC, backfill, as_of DESC, run_id DESC LIMIT 1
)
SELECT run_id FROM mart.runs, current
WHERE (status = 'failed' OR as_of < month - to_months($months::INTEGER - 1))
    AND run_id NOT IN (FROM previous) AND run_id != $run_id
"""


def prune_history(connection: Connection, months: int, run_id: int) -> None:
    """Delete the detailed rows of failed runs, and of reports older than the last `months` months.

    `run_id` is the run in hand, whose rows stay even if it is a backfill of an older month.
    """
    found = connection.execute(_EXPIRED, {"months": months, "run_id": run_id}).fetchall()
    with transaction(connection):
        for result in RESULTS.values():
            if result.detailed:
                connection.execute(
                    f"DELETE FROM {result.history.name} WHERE run_id IN ?::INTEGER[]",
                    [[expired for (expired,) in found]],
                )
