"""A page for each part that has a plan, or for each vehicle type where they differ."""

from collections.abc import Iterator
from functools import partial

from reports.page.blocks import (
    Block,
    Columns,
    Figure,
    Figures,
    Paragraph,
    Section,
    Table,
    charts,
    section,
    table,
)
from reports.page.facts import Facts
from reports.page.language import UNKNOWN
from reports.sections.break_even import PLANNED, pays_above
from reports.sections.factors import factor_blocks
from reports.sections.first_page import later_years
from reports.sections.part_charts import cost_chart, ratio_label, survival_chart
from transforms.base.segments import POOLED, SUSPECT
from transforms.planning.decisions import DECIDED
from transforms.warehouse.tables.rows import (
    LifeModelsRow,
    MethodComparisonRow,
    PoliciesRow,
    RecommendationsRow,
)


def part_pages(facts: Facts) -> list[Section]:
    say, pages, unplanned = facts.say, list[Section](), []
    for advice in facts.rows("recommendations"):
        if advice["segment"] == SUSPECT:  # a bad batch's plan is told under the early warnings
            continue
        if advice["method"] == DECIDED and advice["mean_life"] is None:
            continue  # the records contradict its model, and the decision has its own table
        if advice["action"] in PLANNED:
            title = facts.part(advice, with_code=True)
            pages += section(title, *_page(facts, advice), level=2, new_page=bool(pages))
        elif advice["action"] != "by_vehicle_type":
            unplanned.append(advice)
    reasons: Columns[RecommendationsRow] = {
        say("Part"): facts.part,
        say("Why"): lambda row: _why_not(facts, row),
    }
    introduction = say("How long each part lasts, and when replacing it costs least.")
    return [
        *section(say("Parts without a plan"), table("", unplanned, reasons)),
        *section(say("Part by part"), Paragraph(introduction) if pages else None, new_page=True),
        *pages,
    ]


def _why_not(facts: Facts, advice: RecommendationsRow) -> str:
    say, code = facts.say, advice["part_code"]
    if advice["action"] == "withheld":
        reason = facts.stored(advice, "reason")
        return say("Advice withheld. {reason} It is ordered by its recent use.", reason=reason)
    reasons = [notice.text for notice in facts.notices(part_code=code)]
    if advice["method"]:
        (model,) = facts.rows_about("life_models", advice)
        reasons = [
            facts.tell(
                "It has failed {count} time, which is too seldom to say how long it lasts.",
                "It has failed {count} times, which is too seldom to say how long it lasts.",
                model["failures"],
            )
        ]
    if advice["action"] == "supply_problem":
        reasons.insert(0, say("A supply problem: vehicles wait long for this part."))
    return " ".join(reasons) or say("No life model")


def _page(facts: Facts, advice: RecommendationsRow) -> list[Block | None]:
    (model,) = facts.rows_about("life_models", advice)
    of_part = facts.rows("recommendations", part_code=model["part_code"])
    is_first_page = advice == next(row for row in of_part if row["action"] in PLANNED)
    return [
        Paragraph(_sentence(facts, advice), "lead"),
        Figures(_figures(facts, model)),
        *(Paragraph(text, "note") for text in _notes(facts, model)),
        *facts.notices(part_code=advice["part_code"]),
        *(factor_blocks(facts, advice["part_code"]) if is_first_page else []),
        charts(survival_chart(facts, model, advice["replace_at"]), cost_chart(facts, model)),
        _by_ratio(facts, advice),
        _by_method(facts, advice),
        _other_age(facts, advice),
    ]


def _notes(facts: Facts, model: LifeModelsRow) -> Iterator[str]:
    say = facts.say
    if model["segment"] != POOLED:
        yield say("This part's life differs by vehicle type, so each has its own plan.")
    if (model["fitted_share"] or 1) < 0.95:
        yield say(
            "About {share} of the vehicles have this part. The lists name only those that very "
            "probably do; the orders allow for the rest.",
            share=facts.percent(model["fitted_share"], int(model["fitted_share"] < 0.02)),
        )
    (advice,) = facts.rows_about("recommendations", model)
    if (seen := advice["seen_share"] or 1) < 0.95:
        yield say(
            "About {share} of its failures are mended elsewhere. Those are not ordered for, "
            "and its life allows for them.",
            share=facts.percent(1 - seen),
        )
    if model["estimator"] == "superposition":
        yield say(
            "A vehicle has {count} of this part, and the work orders do not say which was "
            "replaced. The life is that of one; the plan replaces the set.",
            count=facts.number(model["per_vehicle"]),
        )
    if model["estimator"] == "weak_prior":
        yield say("Few have failed, so the model leans on a broad assumption about how parts wear.")
    if model["estimator"] == "expert_prior":
        yield say("The model starts from the experts' belief in the settings.")
    if facts.rows("critical_parts", part_code=model["part_code"], long_wait=True):
        yield say("A supply problem: vehicles wait long for this part.")


def _by_ratio(facts: Facts, advice: RecommendationsRow) -> Table | None:
    say = facts.say
    return table(
        say("If a breakdown costs more, or less"),
        facts.rows_about("policies", advice),
        {say("Extra cost of a breakdown"): lambda row: ratio_label(facts, row)},
        {
            say("Cheapest age"): lambda row: facts.interval(row["best_age"]),
            say("95% range"): lambda row: _age_range(facts, row),
            say("Cost against run to failure"): lambda row: facts.percent(row["efficiency"]),
            say("Chance it pays"): lambda row: facts.chance(row["probability_pays"]),
        },
    )


def _by_method(facts: Facts, advice: RecommendationsRow) -> Table | None:
    say = facts.say

    def name(row: MethodComparisonRow) -> str:
        return facts.method(row) + (f" ({say('decides')})" if row["deciding"] else "")

    return table(
        say("Other policies, as cross-checks"),
        facts.rows_about("method_comparison", advice),
        {say("Policy"): name},
        {
            say("Replace at"): lambda row: facts.interval(row["best_age"]),
            say("Cost against run to failure"): lambda row: facts.percent(row["efficiency"]),
        },
    )


def _other_age(facts: Facts, advice: RecommendationsRow) -> Paragraph | None:
    """A note, where the advice is not the age that the table above gives the deciding policy."""
    ages = [
        row["best_age"] for row in facts.rows_about("method_comparison", advice) if row["deciding"]
    ]
    age = advice["replace_at"]
    if not age or advice["method"] == DECIDED or ages in ([], [age]):
        return None
    why = facts.say(
        "The advised age is not the deciding policy's own: last month's is kept until another is "
        "clearly cheaper, and the settings may allow only some."
    )
    return Paragraph(why, "note")


def _age_range(facts: Facts, row: PoliciesRow) -> str:
    if row["best_age_low"] is not None and row["best_age_high"] is None:
        return facts.say("{age} or later", age=facts.about(row["best_age_low"]))
    return facts.between(row["best_age_low"], row["best_age_high"], facts.about)


def _sentence(facts: Facts, row: RecommendationsRow) -> str:
    say = facts.say
    if row["method"] == DECIDED:
        return f"{facts.action(row)}. {say('That is a decision, and not the advice.')}"
    if row["action"] == "not_proven":
        return say("Run to failure for now: replacing early may pay, but the evidence is thin.")
    if row["action"] == "run_to_failure":
        if row["reason"]:
            return f"{facts.action(row)}. {facts.stored(row, 'reason')}"
        return say("Run to failure: replacing early does not pay.")
    if not facts.claims_saving and row["break_even_ratio"]:
        pays = say("That pays if a breakdown adds more than {cost}.", cost=pays_above(facts, row))
        return f"{facts.action(row)}. {pays}"
    if row["yearly_saving"] is None or not facts.claims_saving:
        return f"{facts.action(row)}."
    figures = {
        "saving": facts.amount(row["yearly_saving"]),
        "span": facts.between(row["yearly_saving_low"], row["yearly_saving_high"], facts.in_words),
    }
    saving = say("That saves about {saving} a year ({span}).", **figures)
    if (later := facts.later_saving(row)) is not None:
        saving = say("That saves about {saving} in the coming year ({span}).", **figures)
        saving = f"{saving} {later_years(facts, later)}"
    return f"{facts.action(row)}. {saving}"


def _figures(facts: Facts, model: LifeModelsRow) -> list[Figure]:
    say = facts.say
    figures = []
    digits = 3 if model["evidence"] == "strong" else 2
    lives = {
        say("Mean life"): (model["mean_life"], model["mean_life_low"], model["mean_life_high"]),
        say("One in ten fails by"): (
            model["b10_life"],
            model["b10_life_low"],
            model["b10_life_high"],
        ),
    }
    for label, (life, low, high) in lives.items():
        span = facts.between(low, high, partial(facts.about, digits=digits))
        note = "" if span == UNKNOWN else say("95% range: {span}", span=span)
        figures.append(Figure(label, facts.usage(life, digits), note))
    counts = say(
        "{failures} have failed, and {suspensions} have not.",
        failures=facts.number(model["failures"]),
        suspensions=facts.number(model["suspensions"]),
    )
    return [*figures, Figure(say("Evidence"), facts.evidence(model), counts)]
