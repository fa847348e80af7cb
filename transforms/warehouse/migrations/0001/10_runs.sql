CREATE SCHEMA raw;
CREATE SCHEMA core;
CREATE SCHEMA mart;

CREATE TABLE core.format_versions (
    version INTEGER NOT NULL,
    applied_at TIMESTAMP NOT NULL DEFAULT now()::TIMESTAMP
);

CREATE TABLE mart.runs (
    run_id INTEGER NOT NULL,
    status VARCHAR NOT NULL,  -- running, good or failed
    started_at TIMESTAMP,  -- UTC
    finished_at TIMESTAMP,
    requested_as_of DATE,
    as_of DATE,  -- null: there were no work orders
    backfill BOOLEAN NOT NULL DEFAULT false,  -- a past month, which never becomes the current run
    input_hashes VARCHAR[],
    settings VARCHAR,  -- JSON, without secrets
    corrections VARCHAR,  -- JSON
    templates_hash VARCHAR,  -- of the workspace's own templates and logo
    code_version VARCHAR,
    error VARCHAR
);

CREATE VIEW mart.current_run AS
SELECT * FROM mart.runs WHERE status = 'good' AND NOT backfill ORDER BY run_id DESC LIMIT 1;

-- What a reader should know: data warnings, analyses left out, assumptions.
CREATE TABLE mart.notices_history (
    run_id INTEGER NOT NULL,
    topic VARCHAR NOT NULL,  -- input, settings, cleaning, ranking, life, policy, stock or backtest
    severity VARCHAR NOT NULL,  -- info, warning or error
    part_code VARCHAR,
    message VARCHAR NOT NULL,
    template VARCHAR NOT NULL,  -- the message with its values taken out, for translation
    details VARCHAR NOT NULL  -- those values, as JSON
);
