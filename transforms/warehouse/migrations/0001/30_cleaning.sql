-- What each rule removed, and what was left after it. Step 0 is everything loaded.
CREATE TABLE mart.funnel_history (
    run_id INTEGER NOT NULL,
    step INTEGER NOT NULL,
    rule VARCHAR NOT NULL,  -- loaded, outside_period, no_part, returns, cheap_parts or comebacks
    lines BIGINT, orders BIGINT, vehicles BIGINT, parts BIGINT,
    lines_removed BIGINT, orders_removed BIGINT, vehicles_removed BIGINT, parts_removed BIGINT
);

-- Meter readings that the vehicle's other readings contradict.
CREATE TABLE mart.odometer_outliers_history (
    run_id INTEGER NOT NULL,
    vehicle_id VARCHAR NOT NULL,
    date_in DATE NOT NULL,
    reading DOUBLE NOT NULL,
    repaired DOUBLE,  -- what the analyses use instead
    -- extra_digit, missing_digit, backwards, impossible_distance or meter_swap
    cause VARCHAR NOT NULL,
    file VARCHAR,
    line INTEGER
);

-- Every part that survived cleaning.
CREATE TABLE mart.parts_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    part_name VARCHAR NOT NULL,
    part_group VARCHAR,
    unit_price DOUBLE,  -- the recent price; null: none is known
    quantity DOUBLE,  -- units in a usual replacement
    replacements BIGINT,
    failure_days DOUBLE,  -- mean days from in to out; null: no order has a date out
    preventive_days DOUBLE
);

-- The lives that the critical parts' models are fitted to, in the usage unit.
CREATE TABLE mart.lifetimes_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    vehicle_id VARCHAR NOT NULL,
    vehicle_type VARCHAR,
    position VARCHAR,
    start VARCHAR NOT NULL,  -- replacement, new_vehicle, original or unknown
    ending VARCHAR NOT NULL,  -- failure, preventive, accident, running, retired or silent
    start_date DATE,  -- when the part was fitted
    end_date DATE NOT NULL,
    life DOUBLE NOT NULL,  -- with an unknown start: only the stretch since the records began
    credited_life DOUBLE NOT NULL,  -- what is fitted: less, if the vehicle may have left unannounced
    entry DOUBLE NOT NULL,  -- how much of that life had passed when watching began
    vehicle_usage DOUBLE,  -- with an unknown start: the vehicle's usage when the records began
    repaired BOOLEAN NOT NULL  -- a reading at either end was repaired or estimated
);
