"""A page for each part that has a life model."""

from reports.blocks import (
    Block,
    Chart,
    Figure,
    Figures,
    Paragraph,
    Section,
    Series,
    charts,
    column,
    section,
    table,
)
from reports.facts import Facts
from reports.language import UNKNOWN
from transforms.segments import POOLED
from transforms.warehouse.results import Row

# Very early replacement costs many times more, which would flatten the rest of the curve.
COST_AXIS_TOP = 1.5


def part_pages(facts: Facts) -> list[Section]:
    pages: list[Section] = []
    unmodelled = []
    for part in facts.rows("critical_parts"):
        code = part["part_code"]
        if models := facts.rows("life_models", part_code=code, segment=POOLED):
            title = part["part_name"] + ("" if code == part["part_name"] else f" ({code})")
            pages += section(title, *_page(facts, models[0]), level=2, new_page=bool(pages))
        else:
            unmodelled.append(part)
    introduction = facts.say("How long each part lasts, and when replacing it costs least.")
    reasons = {facts.say("Part"): facts.part, facts.say("Why"): lambda row: _why_not(facts, row)}
    return [
        *section(facts.say("Parts without a plan"), table("", unmodelled, reasons)),
        *section(
            facts.say("Part by part"),
            Paragraph(introduction) if pages else None,
            *facts.notices("life", "policy"),
            new_page=bool(pages),
        ),
        *pages,
    ]


def _why_not(facts: Facts, part: Row) -> str:
    reasons = [notice.text for notice in facts.notices(part_code=part["part_code"])]
    if part["long_wait"]:
        reasons.insert(0, facts.say("A supply problem: vehicles wait long for this part."))
    return " ".join(reasons) or facts.say("No life model")


def _page(facts: Facts, model: Row) -> list[Block | None]:
    say, code = facts.say, model["part_code"]
    advice = facts.rows("recommendations", part_code=code)
    own = {"part_code": code, "segment": POOLED}
    pooled = facts.rows("recommendations", **own)
    return [
        *(
            Paragraph(_sentence(facts, row), "lead" if row["segment"] == POOLED else "plain")
            for row in advice
        ),
        Figures(_figures(facts, model)),
        *facts.notices(part_code=code),
        charts(
            _survival(facts, code, pooled[0]["replace_at"] if pooled else None),
            _costs(facts, code),
        ),
        table(
            say("If a breakdown costs more, or less (all vehicles together)"),
            facts.rows("policies", **own),
            {say("Extra cost of a breakdown"): lambda row: _ratio(facts, row)},
            {
                say("Replace at"): lambda row: facts.interval(row["best_age"]),
                say("95% range"): lambda row: _age_range(facts, row),
                say("Cost against run to failure"): lambda row: facts.percent(row["efficiency"]),
                say("Chance it pays"): lambda row: facts.chance(row["probability_pays"]),
            },
        ),
        table(
            say("Other policies, as cross-checks"),
            facts.rows("method_comparison", **own),
            {say("Policy"): facts.method},
            {
                say("Replace at"): lambda row: facts.interval(row["best_age"]),
                say("Cost against run to failure"): lambda row: facts.percent(row["efficiency"]),
            },
        ),
    ]


def _ratio(facts: Facts, row: Row) -> str:
    text = facts.say("{ratio} × price", ratio=facts.number(row["ratio"], 1))
    return f"{text} ({facts.say('the plan')})" if row.get("deciding") else text


def _age_range(facts: Facts, row: Row) -> str:
    if row["best_age_low"] is not None and row["best_age_high"] is None:
        return facts.say("{age} or later", age=facts.about(row["best_age_low"]))
    return facts.span(row, "best_age", facts.about)


def _sentence(facts: Facts, row: Row) -> str:
    say = facts.say
    if row["action"] == "not_proven":
        text = say("Run to failure for now: replacing early may pay, but the evidence is thin.")
    elif row["action"] == "run_to_failure":
        text = say("Run to failure: replacing early does not pay.")
    elif row["action"] == "by_vehicle_type":
        text = say("This part's life differs by vehicle type, so each has its own plan.")
    else:
        text = f"{facts.action(row)}."
        if row["yearly_saving"] is not None:
            text += " " + say(
                "That saves about {saving} a year ({span}).",
                saving=facts.money(row["yearly_saving"]),
                span=facts.span(row, "yearly_saving", facts.about),
            )
    return text if row["segment"] == POOLED else f"{facts.segment(row)}: {text}"


def _figures(facts: Facts, model: Row) -> list[Figure]:
    say = facts.say
    figures = []
    for name, label in (("mean_life", say("Mean life")), ("b10_life", say("One in ten fails by"))):
        span = facts.span(model, name, facts.about)
        note = "" if span == UNKNOWN else say("95% range: {span}", span=span)
        figures.append(Figure(label, facts.usage(model[name]), note))
    counts = say(
        "Failed: {failures}; not failed: {suspensions}",
        failures=facts.number(model["failures"]),
        suspensions=facts.number(model["suspensions"]),
    )
    return [*figures, Figure(say("Evidence"), facts.evidence(model), counts)]


def _survival(facts: Facts, code: str, replace_at: float | None) -> Chart | None:
    say, rows = facts.say, facts.rows("survival_curves", part_code=code, segment=POOLED)
    if not rows:
        return None
    age, low, high = (column(rows, name) for name in ("age", "fitted_low", "fitted_high"))
    family = facts.rows("life_models", part_code=code, segment=POOLED)[0]["family"]
    model = say("Model ({family})", family=family.replace("_", " "))
    return Chart(
        say("Share still working"),
        say("The share of parts still working at each age: the model beside what was observed."),
        [
            Series(model, age, column(rows, "fitted"), low=low, high=high),
            Series(
                say("Observed (Kaplan–Meier)"),
                age,
                column(rows, "observed"),
                "steps",
                column(rows, "observed_low"),
                column(rows, "observed_high"),
            ),
        ],
        x_label=say("Age of the part ({unit})", unit=facts.unit),
        y_percent=True,
        y_limits=(0, 1.02),
        x_marks={say("Replace"): replace_at} if replace_at else {},
    )


def _costs(facts: Facts, code: str) -> Chart | None:
    say, rows = facts.say, facts.rows("cost_curves", part_code=code, segment=POOLED)
    series = []
    for ratio in sorted(set(column(rows, "ratio"))):
        curve = [row for row in rows if row["ratio"] == ratio]
        series.append(
            Series(_ratio(facts, curve[0]), column(curve, "age"), column(curve, "efficiency"))
        )
    if not series:
        return None
    return Chart(
        say("Cost against run to failure"),
        say("Cost by replacement age, for each extra cost of a breakdown. Below 100% it pays."),
        series,
        x_label=say("Replacement age ({unit})", unit=facts.unit),
        y_percent=True,
        y_limits=(0, COST_AXIS_TOP),
    )
