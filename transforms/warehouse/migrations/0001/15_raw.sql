-- The archived files that are in force, in order of arrival.
CREATE TABLE raw.files (
    file_id INTEGER NOT NULL,
    file VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,  -- its name in the archive
    arrived_at TIMESTAMP NOT NULL,  -- UTC
    source VARCHAR NOT NULL,
    read_with VARCHAR NOT NULL,  -- a hash of the settings, corrections and code that it was read by
    rows_filtered BIGINT,
    reason VARCHAR, template VARCHAR, details VARCHAR  -- why it was refused
);

-- Every row, as received and as understood. One with a reason is in quarantine.
CREATE TABLE raw.rows (
    file_id INTEGER NOT NULL, "row" INTEGER NOT NULL, sheet VARCHAR, line INTEGER, raw VARCHAR,
    reason VARCHAR, template VARCHAR, details VARCHAR,
    corrections INTEGER[],  -- those that changed it; `raw` stays as it came
    work_order VARCHAR, vehicle_id VARCHAR, vehicle_type VARCHAR, in_service_date DATE,
    vehicle_age DOUBLE, date_in DATE, date_out DATE, odometer DOUBLE, engine_hours DOUBLE,
    fuel_litres DOUBLE, part_code VARCHAR, part_name VARCHAR, part_group VARCHAR, position VARCHAR,
    quantity DOUBLE, unit_price DOUBLE, job_type VARCHAR, retired_date DATE, on_hand DOUBLE,
    on_order DOUBLE, lead_time_days DOUBLE
);
