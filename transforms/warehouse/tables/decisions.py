"""The manager's decisions, and the warnings that they keep out of the email."""

from transforms.warehouse.tables.declaration import (
    MONEY,
    PART_CODE,
    PART_NAME,
    USAGE,
    VEHICLE_ID,
    Result,
    day,
    flag,
    number,
    text,
    whole,
)

_DECISION_ID = text("decision_id", "A short hash of the decision, the same in every run.")
DECISIONS = Result(
    "decisions",
    "The entries of decisions.toml that no later one has replaced or lifted.",
    [
        PART_CODE.or_null("if it is about a dealer or a vehicle"),
        text(
            "action", "What was decided.", values="run_to_failure replace_at cap_order acknowledge"
        ),
        text("reason", "Why, in the manager's words."),
        flag("applied", "Whether this run followed it."),
        number(
            "yearly_cost",
            "What the plan would save in the coming year without it, less what it does.",
            MONEY,
            null="unless it moves a priced plan; a cap counts with its part's other decision",
        ),
        _DECISION_ID,
        text(
            "status",
            "With ended, what it acknowledged is over; with no_model, the part's ages are unknown.",
            values="in_force lapsed ended unmatched no_model",
        ),
        PART_NAME.or_null("unless it is about a part in use"),
        text("dealer", "The dealer that is acknowledged.", null="unless one is"),
        VEHICLE_ID.or_null("unless one is acknowledged"),
        number("age", "The age at which to replace.", USAGE, null="unless it is replace_at"),
        whole("quantity", "The most to order in a month.", null="unless it is cap_order"),
        day("decided_on", "When it was made.", null="if the file does not say"),
        day("until", "The date of the last report that follows it.", null="if it does not lapse"),
    ],
    key=("decision_id",),
)
ACKNOWLEDGED = Result(
    "acknowledged",
    "The open warnings and the dealers' standings that a decision keeps out of the email.",
    [
        _DECISION_ID,
        whole("warning", "Its number in mart.early_warnings.", null="for a dealer"),
        text("dealer", "As in mart.dealer_comparison.", null="for a warning"),
        text("measure", "As in mart.dealer_comparison.", null="for a warning"),
        whole("observed_then", "Its failures or cases when it was acknowledged."),
        flag("has_worsened", "Whether it is clearly worse since, and so is in the email again."),
    ],
)


TABLES = (DECISIONS, ACKNOWLEDGED)
