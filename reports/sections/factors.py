"""What a part's life goes with, which source of it is cheaper, and parts off the critical list."""

import json
from collections.abc import Iterator
from itertools import groupby

from reports.page.blocks import (
    Block,
    Chart,
    Paragraph,
    Section,
    charts,
    section,
    share_bars,
    table,
)
from reports.page.facts import Facts
from reports.sections.news_item import News
from transforms.warehouse.tables.rows import LifeFactorsRow, PartChoicesRow, ScreenedPartsRow

_SHOWN_LEVELS, _SHOWN_PARTS = 6, 5
# The date of fitting or the supplier is news if its longest life is this many times its shortest.
_NEWS_RATIO = 1.25
# A part off the critical list is news if it would add over this share to the plan's saving.
_NEWS_SHARE = 0.1


def factor_blocks(facts: Facts, code: str) -> list[Block | None]:
    """For a part's page: its factors in words and in a chart, and its choice of sources."""
    factors, say = _shown(facts, code), facts.say
    caution = say(
        "These go together in the records, and need not be causes. The lists give each vehicle its "
        "own limit, and the figures here are for one whose life is the fleet's mean."
    )
    sentences = []
    for rows in factors:
        sentences.append(
            say("Its life goes with {factor}.", factor=facts.factor(rows[0]["factor"]))
        )
        sentences.append(_ends(facts, rows))
    return [
        Paragraph(" ".join([*sentences, caution])) if sentences else None,
        charts(_chart(facts, [row for rows in factors for row in rows])),
        *(
            Paragraph(_choice(facts, rows))
            for rows in _choices(facts.rows("part_choices", part_code=code))
        ),
    ]


def beyond_the_plan(facts: Facts) -> list[Section]:
    """The savings that need a decision of their own: another source, or a longer critical list."""
    say, screened = facts.say, facts.rows("screened_parts")[:_SHOWN_PARTS]
    # The view repeats a choice between variants under each variant's code. Show it once.
    choices = {
        frozenset(row["choice"] for row in rows) if rows[0]["kind"] == "variant" else at: rows
        for at, rows in enumerate(_choices(facts.rows("part_choices")))
        if any(row["cheapest"] for row in rows)
    }
    return section(
        say("Beyond the plan"),
        *(Paragraph(f"{facts.part(rows[0])}: {_choice(facts, rows)}") for rows in choices.values()),
        table(
            say("Parts off the critical list that may repay a plan, by one quick fit"),
            screened,
            {say("Part"): lambda row: facts.part(row, with_code=True)},
            {
                say("Failures a year"): lambda row: facts.count(row["yearly_failures"]),
                say("Replace at"): lambda row: facts.interval(row["replace_at"]),
                say("Could save a year"): lambda row: facts.saving(row["yearly_saving"]),
            },
        ),
        Paragraph(_how_to_pin(facts, screened), "note") if screened else None,
    )


def factor_news(facts: Facts) -> Iterator[News]:
    """Each is said once: a part that has changed, a worse supplier, a part worth listing."""
    say = facts.say
    for code in dict.fromkeys(row["part_code"] for row in facts.rows("life_factors")):
        for rows in _shown(facts, code):
            name, ratio = rows[0]["factor"], rows[-1]["life_ratio"] / rows[0]["life_ratio"]
            is_old = facts.before.rows("life_factors", part_code=code, factor=name)
            if name in ("fitted_on", "supplier") and ratio >= _NEWS_RATIO and not is_old:
                headline = say(
                    "{part}: its life goes with {factor}",
                    part=facts.part(rows[0]),
                    factor=facts.factor(name),
                )
                allowed = say("The plan allows for that. Ask the supplier why.")
                yield News(headline, f"{_ends(facts, rows)} {allowed}", claims=(headline,))
    said = [row["part_code"] for row in facts.before.rows("screened_parts")]
    least = _NEWS_SHARE * (facts.summary["yearly_saving"] or 0)
    worth = [row for row in facts.rows("screened_parts") if row["yearly_saving"] > least]
    if facts.claims_saving and (new := [row for row in worth if row["part_code"] not in said]):
        text = say(
            "A plan for {parts} could save up to {saving} a year.",
            parts=facts.some(map(facts.part, new)),
            saving=facts.amount(sum(row["yearly_saving"] for row in new)),
        )
        yield News(
            say("More could be saved off the critical list"), f"{text} {_how_to_pin(facts, new)}"
        )


def _shown(facts: Facts, code: str) -> list[list[LifeFactorsRow]]:
    """Each factor's levels, the shortest life first.

    Of too many, it keeps those whose 95% range lies lowest and those whose range lies highest.
    """
    found = []
    for _, levels in groupby(facts.rows("life_factors", part_code=code), lambda row: row["factor"]):
        rows, half = list(levels), _SHOWN_LEVELS // 2
        if len(rows) > _SHOWN_LEVELS:
            short = sorted(rows, key=lambda row: row["life_ratio_high"])[:half]
            long = sorted(rows, key=lambda row: -row["life_ratio_low"])[:half]
            rows = [row for row in rows if row in short or row in long]
        found.append(sorted(rows, key=lambda row: row["life_ratio"]))
    return found


def _ends(facts: Facts, rows: list[LifeFactorsRow]) -> str:
    return facts.say(
        'It is {share} shorter for "{short}" than for "{long}".',
        share=facts.percent(1 - rows[0]["life_ratio"] / rows[-1]["life_ratio"]),
        short=facts.level(rows[0]),
        long=facts.level(rows[-1]),
    )


def _chart(facts: Facts, rows: list[LifeFactorsRow]) -> Chart | None:
    if not rows:
        return None
    say = facts.say
    records = {"own_record": say("this part"), "other_repairs": say("other parts")}
    labels = []
    for row in rows:
        # Alone, a number or "many failures" would not say of what.
        is_bare = row["kind"] in ("record", "measure") and row["factor"] != "daily_use"
        name = records.get(row["factor"]) or facts.factor(row["factor"])
        labels.append(f"{facts.level(row)}: {name}" if is_bare else facts.level(row))
    title = say("Life, against a part fitted today across the fleet")
    return share_bars(facts, title, labels, [row["life_ratio"] for row in rows])


def _choices(rows: list[PartChoicesRow]) -> list[list[PartChoicesRow]]:
    """Each part's suppliers, and each part's variants, the cheapest first."""
    groups = groupby(rows, lambda row: (row["part_code"], row["kind"]))
    return [sorted(group, key=lambda row: row["cost_rate"]) for _, group in groups]


def _choice(facts: Facts, rows: list[PartChoicesRow]) -> str:
    say, best, other = facts.say, rows[0], rows[1]
    names = {"best": best["choice"], "other": other["choice"], "unit": facts.unit}
    if not best["cheapest"]:
        return say("Neither {best} nor {other} is clearly cheaper per {unit}.", **names)
    share = facts.percent(1 - best["cost_rate"] / other["cost_rate"])
    cheaper = say("{best} is {share} cheaper per {unit} than {other}.", share=share, **names)
    if not best["lives_differ"]:
        return f"{cheaper} {say('That is by price alone: no difference in life is shown.')}"
    terms = say(
        "It costs {price} against {other_price}, and lasts {life} against {other_life}.",
        price=facts.money(best["unit_price"]),
        other_price=facts.money(other["unit_price"]),
        life=facts.usage(best["mean_life"]),
        other_life=facts.usage(other["mean_life"]),
    )
    return f"{cheaper} {terms}"


def _how_to_pin(facts: Facts, rows: list[ScreenedPartsRow]) -> str:
    pinned = [row["part_code"] for row in facts.rows("critical_parts", pinned=True)]
    line = "pin = " + json.dumps([*pinned, *(row["part_code"] for row in rows)], ensure_ascii=False)
    return facts.say("To plan for them, have this set under [ranking]: {line}", line=line)
