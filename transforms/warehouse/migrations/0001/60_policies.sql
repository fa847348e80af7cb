-- Cost rates are money per unit of use of one fitted part. For a part with no known price they
-- are in multiples of its price. A null age means run to failure.

CREATE TABLE mart.policies_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    ratio DOUBLE NOT NULL,  -- a failure's extra cost over the cost of a planned replacement
    deciding BOOLEAN NOT NULL,  -- the ratio that the recommendation rests on
    best_age DOUBLE, best_age_low DOUBLE, best_age_high DOUBLE,
    cost_rate DOUBLE,
    run_to_failure_cost_rate DOUBLE,
    efficiency DOUBLE,
    probability_pays DOUBLE,  -- that best_age beats running to failure
    probability_any_pays DOUBLE  -- that some age does
);

CREATE TABLE mart.cost_curves_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    ratio DOUBLE NOT NULL,
    deciding BOOLEAN NOT NULL,
    age DOUBLE NOT NULL,
    cost_rate DOUBLE,
    efficiency DOUBLE
);

-- Every method's answer at the deciding ratio.
CREATE TABLE mart.method_comparison_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    -- run_to_failure, age, age_with_durations, promethee, ahp, goal, pooled, block, group or
    -- minimal_repair
    method VARCHAR NOT NULL,
    deciding BOOLEAN NOT NULL,
    best_age DOUBLE,
    cost_rate DOUBLE,
    efficiency DOUBLE
);

-- The intervals that no other beats on reliability, cost and downtime at once.
CREATE TABLE mart.interval_choices_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    age DOUBLE NOT NULL,
    reliability DOUBLE, cost_rate DOUBLE, downtime_share DOUBLE,
    positive_flow DOUBLE, negative_flow DOUBLE, net_flow DOUBLE,
    unbeaten BOOLEAN,  -- by PROMETHEE I
    chosen BOOLEAN NOT NULL,  -- by PROMETHEE II
    ahp_score DOUBLE,  -- of up to seven intervals
    gaia_x DOUBLE, gaia_y DOUBLE
);

-- The weighted sum of the criteria's GAIA axes is the decision axis: criterion 'decision'.
CREATE TABLE mart.interval_criteria_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    criterion VARCHAR NOT NULL,  -- reliability, cost, downtime or decision
    weight DOUBLE,
    weight_low DOUBLE, weight_high DOUBLE,  -- the range over which the winner holds
    gaia_x DOUBLE, gaia_y DOUBLE,
    gaia_quality DOUBLE  -- share of the variance that the plane shows
);

-- PROMETHEE's winner under other weights.
CREATE TABLE mart.interval_scenarios_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    weight_reliability DOUBLE, weight_cost DOUBLE, weight_downtime DOUBLE,
    best_age DOUBLE
);

-- The goal programme's answer. Quantities are replacements' worth of the part.
CREATE TABLE mart.order_choices_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    best_age DOUBLE,
    order_quantity INTEGER,
    yearly_demand DOUBLE, yearly_spend DOUBLE, inventory_cost DOUBLE,
    budget DOUBLE,  -- the part's share
    within_budget BOOLEAN
);

-- Replacement and stock together, from no opening stock.
CREATE TABLE mart.joint_plans_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    scope VARCHAR NOT NULL,  -- fleet, or sample: three typical vehicles
    method VARCHAR NOT NULL,  -- optimal, myopic, stationary, steady_state or pooled
    machines INTEGER, periods INTEGER, period_days DOUBLE,
    replace_now INTEGER, order_now INTEGER,
    expected_cost DOUBLE, lower_bound DOUBLE
);

-- A null ratio is each part's built failure cost. A null period is running every part to failure.
CREATE TABLE mart.scenarios_history (
    run_id INTEGER NOT NULL,
    ratio DOUBLE,
    deciding BOOLEAN NOT NULL,
    period DOUBLE,
    cost_rate DOUBLE,  -- all modelled parts, per unit of the fleet's use
    saving DOUBLE,  -- share of the cost of running all to failure
    yearly_saving DOUBLE,
    yearly_arrivals DOUBLE,  -- if every vehicle came at every period
    yearly_visits_due DOUBLE,  -- the arrivals at which some part is due
    efficient BOOLEAN,  -- no other period is cheaper with fewer visits
    within_capacity BOOLEAN,
    recommended BOOLEAN
);
