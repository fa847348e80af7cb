-- Money is null where no price is known. Ranges are 95%.

-- The one recommendation that the call-ins, the purchases and the claimed saving follow. Every
-- critical part has a row for segment 'all'.
CREATE TABLE mart.recommendations_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    -- replace_early, run_to_failure, not_proven (replacing early may pay, but the evidence is
    -- thin), seldom_fails (its mean life is not known within a factor of ten), supply_problem,
    -- no_model or by_vehicle_type (the other segments have the figures)
    action VARCHAR NOT NULL,
    method VARCHAR,
    ratio DOUBLE,
    replace_at DOUBLE,
    probability_pays DOUBLE,
    preventive_cost DOUBLE,
    failure_cost DOUBLE,
    mean_life DOUBLE,
    parts_in_use INTEGER,
    yearly_usage DOUBLE,
    yearly_run_to_failure_cost DOUBLE,
    yearly_saving DOUBLE, yearly_saving_low DOUBLE, yearly_saving_high DOUBLE,
    yearly_failures DOUBLE,  -- if run to failure
    breakdowns_avoided DOUBLE, breakdowns_avoided_low DOUBLE, breakdowns_avoided_high DOUBLE,
    yearly_planned_replacements DOUBLE
);

-- The coming month's visits, one row per part, those that save most first.
CREATE TABLE mart.call_ins_history (
    run_id INTEGER NOT NULL,
    priority INTEGER NOT NULL,  -- of the visit
    vehicle_id VARCHAR NOT NULL,
    vehicle_type VARCHAR,
    visit_date DATE NOT NULL,  -- the earliest due date of the visit's parts
    part_code VARCHAR NOT NULL,
    part_name VARCHAR NOT NULL,
    position VARCHAR,
    part_age DOUBLE NOT NULL,
    age_known BOOLEAN NOT NULL,  -- false: part_age is the mean of its distribution
    replace_at DOUBLE NOT NULL,
    due_date DATE NOT NULL,  -- the day after the as-of date for a part that is overdue
    overdue BOOLEAN NOT NULL,
    failure_probability DOUBLE NOT NULL,  -- within 90 days, if left in place
    expected_saving DOUBLE,
    visit_saving DOUBLE  -- of all the visit's parts
);

-- What is due but does not fit into the workshop's month.
CREATE TABLE mart.backlog_history AS FROM mart.call_ins_history LIMIT 0;

CREATE TABLE mart.purchases_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    part_name VARCHAR NOT NULL,
    month DATE NOT NULL,  -- its first day
    expected_demand DOUBLE NOT NULL, demand_low DOUBLE, demand_high DOUBLE,
    planned_demand DOUBLE NOT NULL,
    failure_demand DOUBLE NOT NULL,
    order_quantity INTEGER NOT NULL,  -- to order at the start of the month
    spend DOUBLE,
    expected_stock DOUBLE  -- at the month's end; below 0: orders cannot arrive in time
);

-- The purchase plan's twelve months in one row per part.
CREATE TABLE mart.purchase_totals_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    part_name VARCHAR NOT NULL,
    on_hand DOUBLE, on_order DOUBLE, lead_time_days DOUBLE,
    stock_assumed BOOLEAN NOT NULL,  -- no stock file lists the part
    service_level DOUBLE,
    runs_out BOOLEAN NOT NULL,  -- stock on hand is not expected to last until an order can arrive
    expected_demand DOUBLE, demand_low DOUBLE, demand_high DOUBLE,
    order_now INTEGER, order_now_spend DOUBLE,
    order_quantity INTEGER, spend DOUBLE
);

-- Failures in the last six months, against what a refit at their start would have forecast.
CREATE TABLE mart.backtest_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    forecast_as_of DATE NOT NULL,
    forecast DOUBLE NOT NULL, low DOUBLE NOT NULL, high DOUBLE NOT NULL,
    actual INTEGER NOT NULL,
    within BOOLEAN NOT NULL
);

-- The last 13 calendar months.
CREATE TABLE mart.scorecard_history (
    run_id INTEGER NOT NULL,
    -- roadside_calls, usage_between_calls, days_off_road, parts_spend or planned_share;
    -- one whose columns are absent has no rows
    measure VARCHAR NOT NULL,
    month DATE NOT NULL,
    value DOUBLE,
    change DOUBLE,  -- on the month before, in the measure's own unit
    mover VARCHAR, mover_change DOUBLE,  -- the part that added most to that change
    month_complete BOOLEAN NOT NULL  -- false: the data end well before the month does
);

-- Against the report of an earlier month.
CREATE TABLE mart.changes_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    part_name VARCHAR NOT NULL,
    segment VARCHAR,
    change VARCHAR NOT NULL,  -- entered, left or interval
    before DOUBLE,  -- a rank, or a replacement age (null: run to failure)
    after DOUBLE,
    reason VARCHAR NOT NULL,
    template VARCHAR NOT NULL,
    details VARCHAR NOT NULL
);

-- One row: the headline figures. What could not be worked out is null.
CREATE TABLE mart.summary_history (
    run_id INTEGER NOT NULL,
    as_of DATE NOT NULL,
    data_from DATE NOT NULL,
    previous_as_of DATE,  -- of the report that mart.changes compares with
    usage_unit VARCHAR NOT NULL,
    life_method VARCHAR NOT NULL,
    lines BIGINT, work_orders BIGINT, vehicles BIGINT, active_vehicles BIGINT,
    yearly_usage DOUBLE,  -- of the active vehicles together
    yearly_arrivals_today DOUBLE,
    critical_parts INTEGER, modelled_parts INTEGER, replace_early_parts INTEGER,
    plan_method VARCHAR,
    plan_ratio DOUBLE,  -- null: a failure's cost is built from towing, labour and days off the road
    yearly_run_to_failure_cost DOUBLE,
    -- Once the backlog is cleared, against running the same parts to failure, at recent prices.
    yearly_saving DOUBLE, yearly_saving_low DOUBLE, yearly_saving_high DOUBLE,
    yearly_failures DOUBLE,
    breakdowns_avoided DOUBLE, breakdowns_avoided_low DOUBLE, breakdowns_avoided_high DOUBLE,
    capacity_share DOUBLE,  -- of the full saving that the workshop's capacity allows; included above
    startup_cost DOUBLE,  -- replacing every part that is overdue today
    monthly_capacity INTEGER,  -- planned visits
    capacity_assumed BOOLEAN,
    call_in_visits INTEGER, call_in_parts INTEGER, call_in_saving DOUBLE,
    backlog_visits INTEGER, backlog_parts INTEGER,
    backlog_months INTEGER,  -- until it is cleared; null: not within the plan's horizon
    service_period DOUBLE,
    order_now_parts INTEGER, order_now_spend DOUBLE,
    yearly_spend DOUBLE, budget DOUBLE,
    backtest_parts INTEGER, backtest_within INTEGER
);
