"""Simulated fleets whose vehicles, parts and customers differ in known ways."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from flows.settings.file import Settings
from reports.document import compose
from reports.page.blocks import Paragraph, Table
from reports.page.facts import Facts
from reports.settings import ReportSettings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.differences import DUTIES, Straying, Wear
from tests.simulators.monthly_reports import MonthlyReports
from tests.simulators.simulated_fleet import LIVES, SimulatedFleet
from tests.simulators.troubled_fleet import END, Export, Fleet, Part
from tests.simulators.troubles import TOGETHER, TROUBLES, weibull

economies = economise(*REUSE, few_simulations)

DUTY = Part("duty", weibull(3.4, 150_000), wear=Wear(by_duty=(1.4, 0.8, 0.5)))
BATTERY = Part("battery", weibull(3.5, 170_000), wear=Wear(by_calendar=True))
IMPROVED = Part("improved", weibull(3, 190_000), wear=Wear(changed=(450, 0.55)))
SUPPLIED = Part("supplied", weibull(3, 120_000), wear=Wear(second_supplier=0.6))
PLAIN = Part("plain", weibull(3, 120_000))
UNLIKE = Fleet([DUTY, BATTERY, IMPROVED, SUPPLIED, PLAIN], 450, rate_spread=0.55, useless=4)


class Run:
    def __init__(self, fleet, settings=None):
        self.export = Export(fleet, 11)
        given = {"policy": {"deciding_ratio": 5}} | (settings or {})
        reports = MonthlyReports(Settings.model_validate(given))
        self.rows = reports.report(self.export.lines, self.export.register, END)
        self.facts = Facts(reports.connection, 1, ReportSettings())

    def one(self, view, code):
        return self.rows[view].filter(part_code=code).row(0, named=True)

    def ratios(self, code):
        found = self.rows["life_factors"].filter(part_code=code)
        return {
            (factor, level): ratio
            for factor, level, ratio in found["factor", "level", "life_ratio"].rows()
        }

    def text(self):
        blocks = [block for section in compose(self.facts, 0).sections for block in section.blocks]
        cells = [cell for b in blocks if isinstance(b, Table) for row in b.rows for cell in row]
        return " ".join([*(b.text for b in blocks if isinstance(b, Paragraph)), *cells]).replace(
            "\xa0", " "
        )


@pytest.fixture(scope="module")
def unlike():
    return Run(UNLIKE)


@pytest.fixture(scope="module")
def straying():
    return Run(Fleet([PLAIN], 700, straying=Straying(0.6)))


def test_each_part_gets_its_own_factor_and_no_other(unlike):
    assert set(unlike.rows["life_factors"]["part_code", "factor"].rows()) == {
        ("duty", "duty"),
        ("battery", "daily_use"),
        ("improved", "fitted_on"),
        ("supplied", "supplier"),
    }
    ratios = [unlike.ratios("duty")["duty", duty] for duty in DUTIES]
    assert np.array(ratios) / ratios[0] == pytest.approx([1, 0.8 / 1.4, 0.5 / 1.4], rel=0.1)
    before, since = unlike.rows["life_factors"].filter(part_code="improved").to_dicts()
    assert (before["life_ratio"], since["life_ratio"]) == pytest.approx((0.55, 1), rel=0.1)
    assert str(since["changed_on"]) in ("2021-03-01", "2021-04-01")


@pytest.mark.parametrize("part", UNLIKE.parts, ids=lambda part: part.code)
def test_the_life_is_that_of_a_part_fitted_today_and_no_supplier_is_blamed(unlike, part):
    model = unlike.one("life_models", part.code)
    assert model["mean_life"] == pytest.approx(unlike.export.mean_life(part), rel=0.07)
    assert model["early_share"] is None
    assert unlike.one("recommendations", part.code)["action"] == "replace_early"


def test_the_backtest_allows_for_the_factors(unlike):
    tested = unlike.rows["backtest"]
    assert len(tested) == len(UNLIKE.parts)
    assert ((tested["forecast"] - tested["actual"]).abs() < 3 * tested["forecast"].sqrt()).all()
    assert tested["forecast"].sum() == pytest.approx(tested["actual"].sum(), rel=0.08)


def test_each_line_has_its_vehicles_own_limit_as_a_reading_and_a_date(unlike):
    export, lines = unlike.export, unlike.rows["next_visit"].filter(part_code="duty")
    vehicle = lines["vehicle_id"].cast(int).to_numpy()
    own = export.multiples(DUTY, vehicle) * DUTY.life.mean()
    shares = lines["replace_at"].to_numpy() / own
    assert shares == pytest.approx(np.median(shares), rel=0.08)
    left = (lines["replace_at"] - lines["part_age"]).to_numpy()
    assert (
        np.nanmedian(np.abs(lines["limit_reading"].to_numpy() - export.end[vehicle] - left)) < 500
    )
    days = (lines["limit_date"] - END).dt.total_days().to_numpy()
    assert np.median(np.abs(days - left / export.rate[vehicle])) < 3
    by_calendar = dict(unlike.rows["next_visit"]["part_code", "by_calendar"].unique().rows())
    assert [code for code, flag in by_calendar.items() if flag] == ["battery"]


def test_an_older_worse_part_goes_when_its_hazard_is_that_of_a_new_one_at_its_limit(unlike):
    lines, shape = unlike.rows["next_visit"].filter(part_code="supplied"), 3
    limit, ratio = (lines[name].to_numpy() for name in ("replace_at", "life_ratio"))
    hazards = limit ** (shape - 1) / ratio**shape
    advised = unlike.one("recommendations", "supplied")["replace_at"]
    assert np.ptp(ratio) > 0.3
    assert hazards == pytest.approx(advised ** (shape - 1), rel=0.1)


def test_the_report_gives_round_intervals_the_factors_and_the_cheaper_supplier(unlike):
    text = unlike.text()
    intervals = unlike.rows["level_intervals"].filter(part_code="duty").sort("replace_at")
    assert (intervals["replace_at"] % 1000 == 0).all()
    assert (
        "Replace by duty: "
        + "; ".join(f"{d} {km:,.0f} km" for d, km in intervals["level", "replace_at"].rows())
        in text
    )
    assert intervals["level"].to_list() == ["site", "urban", "motorway"]
    months = unlike.one("recommendations", "battery")["replace_after_days"] / 30.44
    assert f"Replace after {months:.0f} months, whatever the use" in text
    assert 'shorter for "site" than for "motorway". These go together in the records' in text
    cheap, dear = unlike.rows["part_choices"].sort("cost_rate").to_dicts()
    assert (cheap["choice"], cheap["cheapest"], dear["cheapest"]) == ("Supplier A", True, False)
    assert cheap["cost_rate"] / dear["cost_rate"] == pytest.approx(0.6, rel=0.1)
    assert "cheaper per km than Supplier B" in text


def test_the_settings_name_or_forbid_a_factor_and_a_wrong_name_is_warned_of():
    settings = {
        "life": {"not_factors": ["Duty", "own_record", "other_repairs", "dutty"]},
        "parts": {"plain": {"factors": ["daily_use"]}},
    }
    rows = Export(Fleet([DUTY, PLAIN], 150), 1).analyse(settings, "fit")
    assert set(rows["life_factors"]["part_code", "factor"].rows()) == {("plain", "daily_use")}
    (warning,) = rows["notices"].filter(topic="settings")["message"]
    assert "factor dutty" in warning and warning.endswith("duty.")


def test_engine_hours_for_each_km_are_a_factor():
    export = Export(Fleet([DUTY], 200), 2)
    hours = np.array([1, 1.4 / 0.8, 1.4 / 0.5])[export.differences.duty] / 60
    export.lines = export.lines.with_columns(
        engine_hours=pl.col("odometer") * hours[export.lines["vehicle_id"]]
    )
    factors = export.analyse({"life": {"not_factors": ["duty"]}}, "fit")["life_factors"]
    assert set(factors["factor"]) == {"engine_hours"}
    assert (factors["life_ratio"] * factors["value"]).to_numpy() == pytest.approx(
        1.4 / 0.9 / 60, rel=0.1
    )


def test_hard_vehicles_keep_the_supplier_from_being_blamed():
    export = Export(
        Fleet([PLAIN, replace(PLAIN, code="long", life=weibull(3, 300_000))], 600, hard_share=0.1),
        3,
    )
    rows = export.analyse(last_step="fit")
    truths = [export.mean_life(part) for part in export.fleet.parts]
    assert rows["life_models"].sort("part_code", descending=True)[
        "mean_life"
    ].to_list() == pytest.approx(truths, rel=0.1)
    assert set(rows["life_factors"]["factor"]) <= {"own_record", "other_repairs"}
    assert not rows["notices"]["message"].str.contains("points to the supplier").any()


def test_work_elsewhere_is_measured_and_kept_out_of_the_life_and_the_order(straying):
    export, rows = straying.export, straying.rows
    assert straying.one("life_models", "plain")["mean_life"] == pytest.approx(120_000, rel=0.05)
    strays = export.differences.strays_from[rows["retention"]["vehicle_id"].cast(int)] < 700
    shares = rows["retention"]["share_elsewhere"].to_numpy()
    assert shares[strays].mean() == pytest.approx(0.7, abs=0.06)
    assert np.median(shares[~strays]) < 0.05
    # Roadside calls still come, so a straying vehicle hides 70% of the other 60%.
    hidden = 0.42 * np.average(export.differences.strays_from < 1096, weights=export.rate)
    advice = straying.one("recommendations", "plain")
    assert advice["seen_share"] == pytest.approx(1 - hidden, abs=0.04)
    assert advice["roadside_share"] == pytest.approx(0.4, abs=0.05)  # it is 0.55 of those seen
    assert advice["action"] == "replace_early"


def test_a_straying_vehicles_part_is_listed_at_an_estimated_age(straying):
    lines = straying.rows["next_visit"].join(straying.rows["retention"], "vehicle_id")
    strays, loyal = (
        lines.filter(pl.col("share_elsewhere") > 0.6),
        lines.filter(pl.col("share_elsewhere") < 0.05),
    )
    assert strays["age_known"].mean() < 0.5 < 0.9 < loyal["age_known"].mean()
    assert strays["part_age"].max() < 120_000 < loyal["part_age"].max()


def test_management_gets_the_share_kept_by_age(straying):
    kept = dict(
        straying.rows["services_kept"].filter(grouped_by="age")["name", "kept_share"].rows()
    )
    assert min(kept["0"], kept["1"]) > 0.95
    assert np.mean([kept[age] for age in "2345678"]) == pytest.approx(1 - 0.6 * 0.7, abs=0.07)
    assert "of the routine services, which the plan allows for" in straying.text()


def test_only_a_customer_who_used_to_come_is_named():
    export = Export(Fleet([PLAIN], 300), 4)
    customer, late = pl.col("vehicle_id") % 15, pl.col("date_in") > pl.date(2021, 11, 1)
    gone = (customer == 3) & late | (customer == 4) & (pl.int_range(pl.len()) % 4 > 0)
    export.lines = export.lines.with_columns(customer=pl.format("C{}", customer)).filter(~gone)
    assert export.analyse(last_step="clean")["straying_customers"]["customer"].to_list() == ["C3"]


def test_without_routine_services_it_is_said_that_this_cannot_be_seen():
    rows = Export(Fleet([PLAIN], 200, services=False, straying=Straying(0.6)), 5).analyse(
        last_step="clean"
    )
    assert "retention" not in rows
    assert "cannot be seen" in rows["notices"].filter(topic="retention")["message"].item()


def test_an_exports_gap_is_no_missed_service():
    rows = Export(Fleet([PLAIN], 300, unwatched={"service": [(400, 580)]}), 6).analyse(
        last_step="clean"
    )
    assert (
        rows["retention"]["services_seen"].sum()
        > 0.99 * rows["retention"]["services_expected"].sum()
    )


@pytest.mark.parametrize(
    "fleet",
    [
        Fleet(TOGETHER, 400),
        Fleet(
            [TOGETHER[0], replace(TOGETHER[1], price=9000.0)], 400
        ),  # the ages tell, not the price
        Fleet([TOGETHER[0], replace(TOGETHER[1], along=("pump", 0.02))], 400, causal=True),
    ],
    ids=["cheaper", "dearer", "marked"],
)
def test_a_part_changed_along_with_another_has_not_failed(fleet):
    rows = Export(fleet, 7).analyse(last_step="fit")
    lives = dict(rows["life_models"]["part_code", "mean_life"].rows())
    assert lives == pytest.approx({"pump": 200_000, "belt": 150_000}, rel=0.05)
    said = rows["notices"].filter(pl.col("message").str.contains("went with the repair"))
    assert said["part_code"].to_list() == ["belt"]


def test_the_causal_part_may_be_given_by_its_code_on_every_line():
    export = Export(Fleet(TOGETHER, 100, causal=True), 8)
    marked = export.analyse(last_step="lifetimes")["lifetimes"]
    code = pl.col("part_code").filter(causal="X").max().over("vehicle_id", "date_in")
    export.lines = export.lines.with_columns(causal=code.str.to_uppercase())
    named = export.analyse(last_step="lifetimes")["lifetimes"]
    counts = [len(lives.filter(part_code="belt", ending="preventive")) for lives in (marked, named)]
    assert counts[1] == pytest.approx(counts[0], abs=3) and counts[0] > 40


def test_a_part_off_the_list_is_named_with_its_saving_and_the_line_that_pins_it():
    dear = replace(PLAIN, code="dear", life=weibull(1, 100_000), price=9000.0)
    random = replace(dear, code="random", life=weibull(1, 200_000), price=1000.0)
    run = Run(
        Fleet([dear, random, replace(PLAIN, life=weibull(3, 200_000))], 300),
        {"ranking": {"top": 1}},
    )
    (found,) = run.rows["screened_parts"].to_dicts()
    # At shape 3 and a failure of six times the cost, the best age costs 48% less than running on.
    assert found["yearly_saving"] == pytest.approx(0.48 * 6000 * found["yearly_failures"], rel=0.12)
    assert 'under [ranking]: pin = ["plain"]' in run.text()


def test_faults_that_wait_for_a_service_do_not_pass_for_a_change_in_the_part():
    found = Export(TROUBLES["found at services"], 2).analyse(last_step="fit")
    assert "life_factors" not in found
    life = found["life_models"].filter(part_code="P0")["mean_life"].item()
    assert life == pytest.approx(150_000, rel=0.05)


def test_a_few_lucky_new_parts_do_not_make_a_life_several_times_as_long():
    fleet = SimulatedFleet(600, 15)
    fleet.run_to(3 * 365)
    settings = Settings.model_validate({"ranking": {"top": 1, "pin": ["9"]}})
    life = fleet.analyse(settings, "fit")["life_models"].filter(part_code="9")["mean_life"].item()
    assert life == pytest.approx(LIVES["9"].mean(), rel=0.05)
