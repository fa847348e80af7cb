-- The chosen model. Segment 'all' pools the vehicle types. Where they differ, each that does is a
-- segment too, and 'other' pools the rest. Intervals are 95%.
CREATE TABLE mart.life_models_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    family VARCHAR NOT NULL,
    failures INTEGER NOT NULL,
    suspensions INTEGER NOT NULL,
    first_stretches INTEGER NOT NULL,  -- how many of both are parts of unknown age
    mean_life DOUBLE, mean_life_low DOUBLE, mean_life_high DOUBLE,
    b10_life DOUBLE, b10_life_low DOUBLE, b10_life_high DOUBLE,
    estimator VARCHAR NOT NULL,  -- maximum_likelihood, weak_prior or expert_prior
    evidence VARCHAR NOT NULL,  -- strong, fair or weak
    fit_gap DOUBLE,  -- the largest gap between failures seen and expected, as a share of all
    fit_p_value DOUBLE,
    trend_per_year DOUBLE,  -- the change in the failure rate of parts fitted a year later
    trend_p_value DOUBLE
);

CREATE TABLE mart.life_parameters_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    parameter VARCHAR NOT NULL,
    estimate DOUBLE, low DOUBLE, high DOUBLE
);

-- Every family that was tried.
CREATE TABLE mart.life_candidates_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    family VARCHAR NOT NULL,
    outcome VARCHAR NOT NULL,  -- fitted, or why not
    log_likelihood DOUBLE,
    criterion DOUBLE,  -- what the choice was made by; less is better
    mean_life DOUBLE,
    chosen BOOLEAN NOT NULL
);

-- Shares surviving: the model's and Kaplan-Meier's, which is null past the last life seen.
CREATE TABLE mart.survival_curves_history (
    run_id INTEGER NOT NULL,
    part_code VARCHAR NOT NULL,
    segment VARCHAR NOT NULL,
    age DOUBLE NOT NULL,
    fitted DOUBLE, fitted_low DOUBLE, fitted_high DOUBLE,
    observed DOUBLE, observed_low DOUBLE, observed_high DOUBLE
);
