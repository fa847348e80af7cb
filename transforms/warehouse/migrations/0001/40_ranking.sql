CREATE TABLE mart.surveys_history (
    run_id INTEGER NOT NULL,
    survey VARCHAR NOT NULL,
    weight_vehicles DOUBLE,
    weight_wait DOUBLE,
    weight_price DOUBLE,
    consistency_ratio DOUBLE
);

-- TOPSIS, once per survey, of every group of parts. A part without a group is its own.
CREATE TABLE mart.survey_rankings_history (
    run_id INTEGER NOT NULL,
    survey VARCHAR NOT NULL,
    group_name VARCHAR NOT NULL,
    rank INTEGER NOT NULL,
    vehicles_served INTEGER, wait_days DOUBLE, mean_price DOUBLE,
    closeness DOUBLE,
    in_top BOOLEAN NOT NULL
);

-- One row per variant. The variants of a group share its rank and its criteria.
CREATE TABLE mart.critical_parts_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    part_name VARCHAR NOT NULL,
    rank INTEGER NOT NULL,
    group_name VARCHAR NOT NULL,
    vehicles_served INTEGER,
    wait_days DOUBLE,
    mean_price DOUBLE,
    closeness DOUBLE,  -- mean over the surveys
    pinned BOOLEAN NOT NULL,
    firmness DOUBLE,  -- share of the disturbed weightings under which it stays on the list
    long_wait BOOLEAN NOT NULL  -- vehicles wait 14 days or more for it
);
