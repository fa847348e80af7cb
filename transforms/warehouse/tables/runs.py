"""The record of runs, and what each has to say."""

from transforms.warehouse.tables.declaration import (
    PART_CODE,
    Column,
    Result,
    Table,
    day,
    flag,
    message,
    moment,
    text,
    whole,
)

FORMAT_VERSIONS = Table(
    "core.format_versions",
    "The migrations that this warehouse has had.",
    [whole("version", "The format's number."), moment("applied_at", "When it was applied.")],
    key=("version",),
)
RUNS = Table(
    "mart.runs",
    "Every run, with all that its results depend on.",
    [
        whole("run_id", "The run's number, from 1."),
        text("status", "How the run went.", values="running good failed"),
        moment("started_at", "When the run began, in UTC."),
        moment("finished_at", "When the run ended, in UTC.", null="until it has"),
        day("requested_as_of", "The date given with --as-of.", null="if none was"),
        day("as_of", "The date that the run is about.", null="if it analysed no work orders"),
        flag("backfill", "Whether it is about a past month, and so never becomes the current run."),
        Column("input_hashes", "VARCHAR[]", "The SHA-256 of each file in force."),
        text("settings", "The settings that affect results, as JSON without secrets."),
        text("corrections", "The corrections file, as JSON."),
        text("templates_hash", "A hash of the workspace's own templates and logo."),
        text("code_version", "The version of fleetcare."),
        text("error", "Why the run failed.", null="if it did not"),
        text("accepted", "The ids of the accepted export changes.", null="if there are none"),
        text("decisions", "The decisions file, as JSON.", null="if there are none"),
    ],
    key=("run_id",),
)
CURRENT_RUN = Table(
    "mart.current_run",
    "The run that the views show: the latest good one that is not a backfill.",
    RUNS.columns,
    query="SELECT * FROM mart.runs WHERE status = 'good' AND NOT backfill "
    "ORDER BY run_id DESC LIMIT 1",
)
NOTICES = Result(
    "notices",
    "What a reader should know: warnings about the data, analyses left out, and assumptions.",
    [
        text(
            "topic",
            "The step that the notice is about, or 'fault' for what a fault in fleetcare left out.",
            values="input settings records cleaning ranking life policy stock backtest retention "
            "decisions fault",
        ),
        text("severity", "How much it matters.", values="info warning error"),
        PART_CODE.or_null("if the notice is not about one part"),
        *message("message", "The notice, in English."),
    ],
)

TABLES = (FORMAT_VERSIONS, RUNS, CURRENT_RUN, NOTICES)
