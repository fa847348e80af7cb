"""Where each released module and name is today. `analytics._released.finder` reads this."""

# A released module's path, and its path today.
MODULES = {
    "analytics.life.bayes": "analytics.life.fitting.bayes",
    "analytics.life.carriers": "analytics.life.fitting.carriers",
    "analytics.life.choice": "analytics.life.fitting.choice",
    "analytics.life.diagnostics": "analytics.life.fitting.diagnostics",
    "analytics.life.jets": "analytics.numerics.jets",
    "analytics.life.likelihood": "analytics.life.fitting.likelihood",
    "analytics.life.newton": "analytics.numerics.newton",
    "analytics.life.standard_forms": "analytics.life.families.standard_forms",
    "analytics.life.starts": "analytics._released.starts",
    "analytics.life.stretches": "analytics.life.fitting.stretches",
    "analytics.life.superposition": "analytics.life.fitting.superposition",
    "analytics.planning.capacity": "analytics._released.capacity",
    "analytics.planning.forecast": "analytics._released.forecast",
    "analytics.planning.savings": "analytics.planning.long_run",
    "analytics.planning.visits": "analytics._released.visits",
    "analytics.ranges": "analytics.numerics.ranges",
    "analytics.ranking": "analytics.multicriteria",
    "analytics.ranking.ahp": "analytics.multicriteria.ahp",
    "analytics.ranking.topsis": "analytics.multicriteria.topsis",
}

# By a module's path today: the names that it no longer has, each as "module" or "module:new name".
NAMES = {
    "analytics.life.distributions": {"LOG_ROOT_2PI": "analytics.life.families.standard_forms"},
    "analytics.life.fitting": {
        "Fit": "analytics.life.fitting.maximum_likelihood",
        "Fits": "analytics.life.fitting.maximum_likelihood",
        "fit": "analytics.life.fitting.maximum_likelihood",
        "fit_all": "analytics.life.fitting.maximum_likelihood",
        "fit_at": "analytics.life.fitting.maximum_likelihood",
        "fit_or_reason": "analytics.life.fitting.maximum_likelihood",
        "parameter_ranges": "analytics.life.fitting.maximum_likelihood",
    },
    "analytics.life.gradients": {"Standard": "analytics.life.families.standard_forms"},
    "analytics.life.fitting.diagnostics": {
        "FEWEST_FAILURES": "analytics.life.fitting.diagnostics:FEWEST_FAILURES_TO_TEST",
    },
    "analytics.planning.orders": {"plan_orders": "analytics._released.orders"},
    "analytics.surveillance.cohorts": {
        "FEWEST_FAILURES": "analytics.surveillance.cohorts:FEWEST_FAILURES_IN_A_BATCH",
    },
    "analytics.surveillance.jumps": {
        "FEWEST_FAILURES": "analytics.surveillance.jumps:FEWEST_FAILURES_IN_A_JUMP",
    },
    "analytics.surveillance.vehicles": {
        "FEWEST_FAILURES": "analytics.surveillance.vehicles:FEWEST_FAILURES_ON_A_VEHICLE",
    },
}
