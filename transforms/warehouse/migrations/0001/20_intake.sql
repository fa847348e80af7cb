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
    line INTEGER
);

CREATE VIEW mart.work_order_lines AS SELECT * FROM core.work_order_lines;

CREATE TABLE core.vehicles (
    vehicle_id VARCHAR NOT NULL,
    vehicle_type VARCHAR,
    in_service_date DATE,
    retired_date DATE
);

CREATE TABLE core.stock (
    part_code VARCHAR NOT NULL,
    on_hand DOUBLE,
    on_order DOUBLE,
    lead_time_days DOUBLE
);

CREATE TABLE mart.intake_history (
    run_id INTEGER NOT NULL,
    file VARCHAR NOT NULL,
    source VARCHAR,  -- roadside, service, vehicles or stock
    status VARCHAR NOT NULL,  -- loaded, duplicate or refused
    rows_read BIGINT NOT NULL,
    rows_loaded BIGINT NOT NULL,
    rows_duplicate BIGINT NOT NULL,
    rows_rejected BIGINT NOT NULL,
    reason VARCHAR,  -- why the file was refused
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
