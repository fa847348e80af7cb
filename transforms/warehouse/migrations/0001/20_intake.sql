CREATE TABLE core.work_order_lines (
    source VARCHAR NOT NULL,  -- roadside or service; a job in both exports is roadside
    work_order VARCHAR,
    vehicle_id VARCHAR NOT NULL,
    vehicle_type VARCHAR,
    in_service_date DATE,
    vehicle_age DOUBLE,
    date_in DATE NOT NULL,
    date_out DATE,
    odometer DOUBLE,
    engine_hours DOUBLE,
    fuel_litres DOUBLE,
    part_code VARCHAR,
    part_name VARCHAR,
    part_group VARCHAR,
    position VARCHAR,
    quantity DOUBLE,
    unit_price DOUBLE,
    job_type VARCHAR NOT NULL,  -- failure, preventive or accident
    file VARCHAR,
    line INTEGER,
    file_id INTEGER
);

CREATE VIEW mart.work_order_lines AS SELECT * EXCLUDE (file_id) FROM core.work_order_lines;

CREATE TABLE core.vehicles (
    vehicle_id VARCHAR NOT NULL,
    vehicle_type VARCHAR,
    in_service_date DATE,
    retired_date DATE,
    file_id INTEGER
);

-- A part has a row for each of its superseded codes too.
CREATE TABLE core.stock (
    part_code VARCHAR NOT NULL,
    on_hand DOUBLE,
    on_order DOUBLE,
    lead_time_days DOUBLE,
    file_id INTEGER
);

CREATE TABLE mart.intake_history (
    run_id INTEGER NOT NULL,
    file VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    source VARCHAR,  -- roadside, service, vehicles or stock
    status VARCHAR NOT NULL,  -- loaded, duplicate, refused or withdrawn
    rows_read BIGINT NOT NULL,
    rows_loaded BIGINT NOT NULL,
    rows_duplicate BIGINT NOT NULL,
    rows_rejected BIGINT NOT NULL,
    rows_filtered BIGINT,  -- left out by input.keep, and not among the rows read
    reason VARCHAR,  -- why the file was refused or withdrawn
    template VARCHAR,
    details VARCHAR
);

CREATE TABLE mart.rejected_rows_history (
    run_id INTEGER NOT NULL,
    file VARCHAR NOT NULL,
    sheet VARCHAR,
    line INTEGER,
    reason VARCHAR NOT NULL,
    template VARCHAR NOT NULL,
    details VARCHAR NOT NULL
);

CREATE TABLE mart.corrections_history (
    run_id INTEGER NOT NULL,
    correction INTEGER NOT NULL,  -- its place in corrections.toml, from 1
    reason VARCHAR NOT NULL,
    rows_changed BIGINT NOT NULL  -- copies of a row included
);

-- Each export's months, from its first to the as-of date's.
CREATE TABLE mart.months_history (
    run_id INTEGER NOT NULL,
    source VARCHAR NOT NULL,
    month DATE NOT NULL,
    lines BIGINT NOT NULL,
    usual_lines DOUBLE NOT NULL,  -- the median of the six nearest months that have any
    finding VARCHAR  -- missing, small or large
);
