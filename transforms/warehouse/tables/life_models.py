"""The life models, and how their forecasts held."""

from transforms.warehouse.tables.declaration import (
    PART_CODE,
    SEGMENT,
    SHARE,
    USAGE,
    Result,
    day,
    flag,
    number,
    ranged,
    text,
    whole,
)

_MODEL = ("part_code", "segment")
_FAMILY = text("family", "The family of distributions.")
_UNTESTED = "with too few failures to test"
_BOUNDLESS = "if it is too far beyond the records to mean anything"
_UNFITTED = "if the family has no estimate"

LIFE_MODELS = Result(
    "life_models",
    "The chosen life model of each critical part, and of each vehicle type that differs.",
    [
        PART_CODE,
        SEGMENT,
        _FAMILY,
        whole("failures", "The failures that it is fitted to."),
        whole("suspensions", "The lives that it is fitted to which did not end in a failure."),
        whole("first_stretches", "How many of both are of parts whose age is unknown."),
        *ranged(
            number(
                "mean_life",
                "The mean life of a part that is fitted today, over the vehicles that have it.",
                USAGE,
                null=_BOUNDLESS,
            )
        ),
        *ranged(
            number("b10_life", "The age by which one in ten has failed.", USAGE, null=_BOUNDLESS)
        ),
        text(
            "estimator",
            "How the model was estimated.",
            values="maximum_likelihood weak_prior expert_prior superposition",
        ),
        text("evidence", "How firmly the failures pin the life down.", values="strong fair weak"),
        number(
            "fit_gap",
            "The largest gap between failures seen and expected by some age.",
            SHARE,
            null=_UNTESTED,
        ),
        number("fit_p_value", "The bootstrap p-value of that gap.", null=_UNTESTED),
        number(
            "trend_per_year",
            "The relative change in the failure rate of parts fitted a year later.",
            null=_UNTESTED,
        ),
        number("trend_p_value", "The p-value of that trend.", null=_UNTESTED),
        number(
            "fitted_share",
            "The vehicles that have the part, of the whole fleet or of the segment's types.",
            SHARE,
        ),
        number("per_vehicle", "How many of the part such a vehicle has."),
        number(
            "early_share",
            "The parts that fail early, apart from those that wear out.",
            SHARE,
            null="unless the model is a mixture with a clearly early part",
        ),
        number(
            "implied_failures",
            "The failures that the model implies for the last watched year.",
            null="if it was not checked",
        ),
        number(
            "recent_failures",
            "The failures among the same parts that the records show.",
            null="if it was not checked",
        ),
    ],
    key=_MODEL,
)
LIFE_PARAMETERS = Result(
    "life_parameters",
    "The parameters of each chosen model.",
    [
        PART_CODE,
        SEGMENT,
        text(
            "parameter",
            "The parameter's name. Scales, locations and thresholds are in usage units.",
        ),
        number("estimate", "Its estimate.", null=_BOUNDLESS),
        number("low", "The lower end of its 95% range.", null=_BOUNDLESS),
        number("high", "The upper end of its 95% range.", null=_BOUNDLESS),
    ],
    key=(*_MODEL, "parameter"),
)
LIFE_CANDIDATES = Result(
    "life_candidates",
    "Every family that was tried.",
    [
        PART_CODE,
        SEGMENT,
        _FAMILY,
        text("outcome", "'fitted', or why the family has no estimate."),
        number("log_likelihood", "The log-likelihood at its estimate.", null=_UNFITTED),
        number("criterion", "The BIC with its handicap; the least is chosen.", null=_UNFITTED),
        number(
            "mean_life",
            "The mean life under this family.",
            USAGE,
            null=f"{_UNFITTED}, or {_BOUNDLESS}",
        ),
        flag("chosen", "Whether this is the family in mart.life_models."),
    ],
    key=(*_MODEL, "family"),
    detailed=True,
)
SURVIVAL_CURVES = Result(
    "survival_curves",
    "The share of parts still working at each age, by the model and by the records.",
    [
        PART_CODE,
        SEGMENT,
        number("age", "The part's age.", USAGE),
        *ranged(number("fitted", "The model's survival.", SHARE)),
        *ranged(
            number(
                "observed",
                "Kaplan-Meier's survival.",
                SHARE,
                null="past the longest life seen, or if no single life is",
            )
        ),
    ],
    key=(*_MODEL, "age"),
    detailed=True,
)
LIFE_METERS = Result(
    "life_meters",
    "Which measure of use each part's life follows best, where the exports have several meters.",
    [
        PART_CODE,
        text("unit", "The measure.", values="km mi hours litres days"),
        whole("failures", "The failures that the measures are compared on."),
        number(
            "log_likelihood", "How well a life in this unit explains their dates; more is better."
        ),
        flag("best", "Whether this measure explains them best."),
        flag("ruled_out", "Whether the best is clearly better than this one."),
    ],
    key=("part_code", "unit"),
)
BACKTEST = Result(
    "backtest",
    "Each part's failures since forecast_as_of, about six months ago, beside a forecast made from "
    "the data up to then.",
    [
        PART_CODE,
        day("forecast_as_of", "The last day whose data the forecast used."),
        number("forecast", "The failures expected on the vehicles that were running then."),
        number("low", "The lower end of the forecast's 95% range."),
        number("high", "The upper end of the forecast's 95% range."),
        whole("actual", "The failures that followed on those vehicles."),
        flag("within", "Whether they fell inside the range."),
        whole(
            "added_planned", "Planned replacements since, beyond those of as long a time before."
        ),
        whole("one_vehicle_in", "Above 1, all these counts are of a sample of the vehicles."),
    ],
    key=("part_code",),
)

TABLES = (LIFE_MODELS, LIFE_PARAMETERS, LIFE_CANDIDATES, SURVIVAL_CURVES, LIFE_METERS, BACKTEST)
