"""Orders that have not come: a dealer's, a dealer's own file, or the rest of a month."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from analytics.surveillance.lapses import Rule, find_lapses
from tests.economies import copied_warehouse, economise, shared_validation
from tests.transforms.export_changes.office import MONTH, fleet_lines
from transforms.base.months import day_of
from transforms.steps.reader import WarehouseReader

economies = economise(shared_validation, copied_warehouse)

DEALER, DAY = pl.col("dealer"), pl.col("date_in").dt.day()
NUMBER = pl.col("vehicle_id").str.slice(1).cast(int)
# Three dealers have about 45 orders a month each, and Tiny has under two.
LINES = fleet_lines(count=2200).with_columns(
    dealer=pl.when(NUMBER == 0)
    .then(pl.lit("Tiny"))
    .otherwise((NUMBER % 3).replace_strict({0: "Adana", 1: "Bursa", 2: "İzmir"}))
)
PAST = LINES.filter(MONTH < "2025")
JAN, FEB = (LINES.filter(f"2025-0{number}" == MONTH) for number in (1, 2))
BURSAS = sorted(set(LINES.filter(dealer="Bursa")["vehicle_id"]))


def unwatched(office):
    found = WarehouseReader.open(office.connection).unwatched(date.max)
    return [(*(str(day_of(day)) for day in one.window), one.vehicles) for one in found]


def holding(office):
    return [row["subject"] for row in office.changes if row["holds_report"]]


def own_files(lines, label):
    """One for each dealer, which only the file's name tells."""
    return {
        f"service_{dealer}_{label}": rows.drop("dealer")
        for (dealer,), rows in lines.group_by("dealer")
    }


def test_a_dealer_that_a_pooled_export_lacks_is_named_until_its_orders_come(office):
    found = office.send(past=PAST, jan=JAN.filter(DEALER != "Bursa"))
    assert found == [("dealer", "Bursa", "unwatched")] and holding(office) == ["Bursa"]
    assert unwatched(office) == [("2025-01-01", "2025-01-31", BURSAS)]
    first_id = office.changes[0]["change_id"]

    office.send(feb=FEB)
    assert [(row["change_id"], row["holds_report"]) for row in office.changes] == [
        (first_id, False)
    ]
    assert unwatched(office) == [("2025-01-01", "2025-01-31", BURSAS)]
    assert office.send(service_forgotten=JAN.filter(dealer="Bursa")) == []
    assert unwatched(office) == []


def test_accepting_says_that_the_dealer_has_closed_for_good(office):
    office.send(past=PAST, jan=JAN.filter(DEALER != "Bursa"))
    office.accepted = [office.changes[0]["change_id"]]
    assert office.send(feb=FEB.filter(DEALER != "Bursa")) == [("dealer", "Bursa", None)]
    assert holding(office) == unwatched(office) == []


def test_the_register_may_be_all_that_names_the_dealers(office):
    jan = JAN.filter((DEALER != "Bursa") | (pl.row_index().over("dealer") == 20))
    register = LINES.select("vehicle_id", "dealer").unique()
    office.send(vehicles=register, past=PAST.drop("dealer"), jan=jan.drop("dealer"))
    assert holding(office) == ["Bursa"]


def test_a_dealers_own_file_is_awaited_though_only_one_other_has_come(office):
    office.send(**own_files(PAST, "2024-12"), **own_files(JAN.filter(dealer="Adana"), "2025-01"))
    assert sorted(holding(office)) == ["Bursa", "İzmir"]
    office.send(**own_files(JAN.filter(DEALER != "Bursa"), "2025-01"))
    assert [(row["effect"], row["message"]) for row in office.changes] == [
        (
            "awaited",
            "The file of Bursa for 2025-01 has not come. Its last was service_Bursa_2024-12.csv.",
        )
    ]
    assert unwatched(office) == [("2025-01-01", "2025-01-31", BURSAS)]


def test_a_dealers_own_file_that_is_in_doubt_leaves_the_others_watched(office):
    jan = own_files(JAN, "2025-01")
    jan["service_Bursa_2025-01"] = jan["service_Bursa_2025-01"].drop("job_type")
    assert office.send(**own_files(PAST, "2024-12"), **jan) == [("column", "job_type", "rows")]
    assert [vehicles for *_, vehicles in unwatched(office)] == [BURSAS]


@pytest.mark.parametrize(("last_day", "holds"), [(14, True), (22, False)])
def test_an_export_that_stops_early(office, last_day, holds):
    assert office.send(past=PAST, jan=JAN.filter(last_day >= DAY)) == [
        ("period", "2025-01", "unwatched")
    ]
    assert bool(holding(office)) == holds
    assert f"stops on 2025-01-{last_day}" in office.changes[0]["message"]
    office.send(feb=FEB)
    assert holding(office) == []
    assert unwatched(office) == [(f"2025-01-{last_day + 1}", "2025-01-31", None)]


def test_weekly_exports_end_within_a_month_by_habit(office):
    weeks = {
        f"service_2024-12-{day}": PAST.filter(pl.col("date_in") <= date(2024, 12, day))
        for day in (17, 24, 31)
    }
    assert office.send(**weeks, **{"service_2025-01-07": JAN.filter(DAY <= 7)}) == []


@pytest.mark.parametrize(
    "jan",
    [
        JAN.gather_every(4),
        JAN.filter(~DAY.is_between(6, 26)),
        JAN.filter(DEALER != "Tiny"),
        JAN.filter(NUMBER < 30),
        JAN.with_columns(DEALER.replace("Bursa", "Bursa Motors")),
        JAN.with_columns(DEALER.replace("Bursa", "Adana")),
        pl.concat([JAN, FEB.head(1)]),
    ],
    ids=["holiday", "shut", "small", "sold", "renamed", "taken over", "a day more"],
)
def test_a_quiet_month_lacks_nothing(office, jan):
    assert office.send(past=PAST, jan=jan) == []


def test_a_dealer_whose_vehicles_were_all_sold_is_not_missed(office):
    register = LINES.select(
        "vehicle_id", retired_date=pl.when(dealer="Bursa").then(date(2025, 1, 1))
    )
    assert (
        office.send(vehicles=register.unique(), past=PAST, jan=JAN.filter(DEALER != "Bursa")) == []
    )


def test_a_dealer_that_closes_every_year_or_closed_long_ago_is_not_missed(office):
    shut = (DEALER == "Bursa") & (MONTH == "2025-02") | (DEALER == "Adana") & (MONTH > "2024-06")
    shut |= (DEALER == "Bursa") & (MONTH == "2024-02")
    assert office.send(service_all=LINES.filter(MONTH <= "2025-02", ~shut)) == []


@pytest.mark.parametrize("orders_at_once", [1, 3])
def test_false_alarms_keep_to_their_level(orders_at_once):
    """The rates are those at which an empty month is neither common nor impossible."""
    rng, edges, level = np.random.default_rng(5), np.arange(0, 1081, 30), 0.005
    found = [
        find_lapses(
            orders_at_once * rng.poisson(monthly / 30, 1080),
            np.ones(1080),
            edges,
            np.full(36, level),
            Rule(shortest=14, rest=0.15),
        )
        for monthly in np.linspace(3, 20, 100)
    ]
    assert sum(map(len, found)) < level * 34 * len(found)


def test_the_silences_of_a_workshop_that_works_in_bursts_are_no_lapses(office):
    days = np.datetime64("2023-01-01") + np.flatnonzero(np.arange(700) % 60 < 20)
    bursts = pl.DataFrame({"date_in": days}).with_columns(vehicle_id=pl.row_index() % 20)
    assert office.send(service=bursts) == [] and unwatched(office) == []
