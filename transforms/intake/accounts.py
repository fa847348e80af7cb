"""An account of every row of every file."""

from collections.abc import Collection

import polars as pl

from transforms.base.errors import FleetcareError
from transforms.base.messages import Message, notice
from transforms.intake.archive import Archive
from transforms.intake.corrections_file import Corrections
from transforms.intake.losses import reading_losses
from transforms.warehouse.checks import gather
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Results, Row

_COUNTS = ("rows_read", "rows_loaded", "rows_duplicate", "rows_rejected", "rows_filtered")
_INTAKE = """
SELECT file, sha256, source, reason, template, details, rows_filtered, values_hash,
    coalesce(seen, 0) AS rows_read, coalesce(loaded, 0) AS rows_loaded,
    coalesce(rejected, 0) AS rows_rejected, coalesce(duplicate, 0) AS rows_duplicate,
    CASE WHEN reason IS NOT NULL THEN 'refused'
        WHEN rows_loaded = 0 AND rows_duplicate > 0 THEN 'duplicate' ELSE 'loaded' END AS status
FROM raw.files
LEFT JOIN (
    SELECT file_id, count(*) AS seen, count(reason) AS rejected,
        hex(bit_xor(hash(*COLUMNS(* EXCLUDE (file_id, raw, corrections))))) AS values_hash
    FROM raw.rows GROUP BY 1
) USING (file_id)
LEFT JOIN (
    SELECT file_id, count(*) AS loaded FROM (
        SELECT file_id FROM core.work_order_lines
        UNION ALL SELECT file_id FROM core.vehicles UNION ALL SELECT file_id FROM core.stock
    ) GROUP BY 1
) USING (file_id)
LEFT JOIN (SELECT file_id, count(*) AS duplicate FROM core.duplicate_rows GROUP BY 1)
    USING (file_id)
WHERE file_id NOT IN $later::INTEGER[] ORDER BY file, file_id
"""
_REJECTED = """
SELECT file, sheet, line, rows.reason, rows.template, rows.details
FROM raw.rows JOIN raw.files USING (file_id)
WHERE rows.reason IS NOT NULL AND file_id NOT IN $later::INTEGER[]
ORDER BY file, file_id, "row"
"""
_CORRECTED = """
SELECT number, count(*) FROM (SELECT unnest(corrections) AS number FROM raw.rows) GROUP BY 1
"""
# Rows with no order number that a newer file of the same name, over the same days, lacks.
_DOUBTFUL = """
WITH newer AS (
    SELECT file, file_id, min(date_in) AS first, max(date_in) AS last
    FROM raw.rows JOIN raw.files USING (file_id)
    WHERE file IN (SELECT file FROM raw.files GROUP BY 1 HAVING count(*) > 1)
        AND rows.reason IS NULL AND file_id NOT IN $later::INTEGER[]
    GROUP BY ALL
)
SELECT old.file, sha256, count(DISTINCT old.line)
FROM core.work_order_lines AS old
JOIN newer ON newer.file = old.file AND newer.file_id > old.file_id
    AND old.date_in BETWEEN first AND last
JOIN raw.files ON files.file_id = old.file_id
JOIN raw.rows AS was ON was.file_id = old.file_id AND was.line = old.line
ANTI JOIN raw.rows AS again ON again.file_id = newer.file_id AND again.raw = was.raw
WHERE old.work_order IS NULL GROUP BY ALL ORDER BY ALL
"""
# Orders that still count, though a newer export of the same name and months lacks them.
_CANCELLED = r"""
WITH named AS (
    SELECT file_id, file, sha256, regexp_replace(
        lower(file), '([ _-]*(\(\d+\)|v\d+|rev\w*|new|yeni|copy|kopya))*\.\w+$', ''
    ) AS stem
    FROM raw.files WHERE reason IS NULL AND file_id NOT IN $later::INTEGER[]
    QUALIFY count(*) OVER (PARTITION BY stem) > 1
), newer AS (
    SELECT file_id, stem, file, date_trunc('month', quantile_disc(date_in, 0.1)) AS first,
        last_day(max(date_in)) AS last
    FROM raw.rows JOIN named USING (file_id) WHERE work_order IS NOT NULL GROUP BY ALL
), kept AS (SELECT DISTINCT file_id, work_order FROM raw.rows SEMI JOIN named USING (file_id))
SELECT newer.file, named.sha256, list_sort(list(DISTINCT old.work_order))
FROM core.work_order_lines AS old JOIN named USING (file_id)
JOIN newer ON newer.stem = named.stem AND newer.file_id > old.file_id
    AND old.date_in BETWEEN first AND last
ANTI JOIN kept ON kept.file_id = newer.file_id AND kept.work_order = old.work_order
WHERE old.work_order IS NOT NULL AND EXISTS (
    FROM kept AS was JOIN kept AS again USING (work_order)
    WHERE was.file_id = old.file_id AND again.file_id = newer.file_id
) GROUP BY ALL ORDER BY ALL
"""
_NAMED_ORDERS = 20


def account_for_rows(
    connection: Connection,
    archive: Archive,
    corrections: Corrections,
    later_files: Collection[int] = (),
) -> Results:
    """What became of each file, row and correction. A backfill leaves out its `later_files`.

    Rows loaded, duplicate and rejected are each counted on their own, so that a row that was lost
    on the way shows, and stops the run.
    """
    later = {"later": list(later_files)}
    intake = connection.sql(_INTAKE, params=later).pl()
    _check_balance(intake)
    withdrawn = [
        {
            "file": arrival.file,
            "sha256": arrival.sha256,
            "source": None,
            "values_hash": None,
            "status": "withdrawn",
            **dict.fromkeys(_COUNTS, 0),
            **Message("Withdrawn: {why}", why=arrival.reason).columns("reason"),
        }
        for arrival in archive.arrivals
        if arrival.state == "withdrawn"
    ]
    touched = dict(connection.sql(_CORRECTED).fetchall())
    corrected = [
        {"correction": number, "reason": correction.reason, "rows_changed": touched.get(number, 0)}
        for number, correction in enumerate(corrections.correction, 1)
    ]
    doubts = _doubts(corrected, connection.execute(_DOUBTFUL, later).fetchall())
    doubts += map(_lacks_orders, connection.execute(_CANCELLED, later).fetchall())
    rejected = connection.sql(_REJECTED, params=later).pl()
    return gather(
        {"intake": intake, "rejected_rows": rejected},
        reading_losses(connection, intake, rejected, later_files),
        {"intake": withdrawn, "corrections": corrected, "notices": doubts},
    )


def _lacks_orders(found: tuple[str, str, list[str]]) -> Row:
    file, digest, orders = found
    message = Message(
        "{file} came again without {count} of its orders: {orders}. They still count. If they "
        "were cancelled, withdraw {hash}, or drop them in corrections.toml.",
        file=file,
        count=len(orders),
        orders=", ".join(orders[:_NAMED_ORDERS]) + ", …" * (len(orders) > _NAMED_ORDERS),
        hash=digest[:12],
    )
    return notice("input", "warning", message)


def _check_balance(intake: pl.DataFrame) -> None:
    for file in intake.iter_rows(named=True):
        accounted = file["rows_loaded"] + file["rows_duplicate"] + file["rows_rejected"]
        if accounted != file["rows_read"]:
            raise FleetcareError(
                f"{file['file']}: {file['rows_read']:,} rows were read, but {accounted:,} are "
                "loaded, duplicate or rejected. Nothing was published. `fleetcare rebuild` reads "
                "the archive again; if this comes back, it is a fault in fleetcare."
            )


def _doubts(corrected: list[dict[str, object]], resent: list[tuple[str, str, int]]) -> list[Row]:
    messages = [
        Message("Correction {number} matches no row: {why}", number=at, why=correction["reason"])
        for at, correction in enumerate(corrected, 1)
        if not correction["rows_changed"]
    ]
    messages += [
        Message(
            "{file} came again without {count} of its rows. They have no order number, so they "
            "still count. If the new file replaces the old one, withdraw {hash}.",
            file=file,
            count=count,
            hash=digest[:12],
        )
        for file, digest, count in resent
    ]
    return [notice("input", "warning", message) for message in messages]
