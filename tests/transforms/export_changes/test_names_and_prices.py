"""Part codes, vehicles and single prices."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from analytics.usage.continuation import LastSeen, former_chances
from tests.economies import copied_warehouse, economise, shared_validation
from tests.transforms.export_changes.office import fleet_lines, history, month

economies = economise(shared_validation, copied_warehouse)

CODE, VEHICLE, PRICE = pl.col("part_code"), pl.col("vehicle_id"), pl.col("unit_price")
REGISTER = fleet_lines().select("vehicle_id").unique().sort("vehicle_id")


def recoded(rows, code="WP-20", name="Water pump", when=True):
    is_pump = (CODE == "WP-10") & when
    return rows.with_columns(
        part_code=pl.when(is_pump).then(pl.lit(code)).otherwise(CODE),
        part_name=pl.when(is_pump).then(pl.lit(name)).otherwise("part_name"),
    )


def codes(office):
    return set(office.analysed()["part_code"])


def test_codes_that_follow_each_other_under_one_name_are_one_part(office):
    assert office.send(past=history(), jan=recoded(month())) == [("part_code", "WP-20", "joined")]
    assert codes(office) == {"WP-20", "BT-10", "OF-10"}
    leftover = recoded(month(2), when=pl.row_index() != month(2)["part_code"].index_of("WP-10"))
    assert office.send(feb=leftover) == [("part_code", "WP-20", "joined")]
    assert office.correct('[apart]\nparts = ["WP-20"]').send() == []
    assert codes(office) == {"WP-10", "WP-20", "BT-10", "OF-10"}


def test_a_part_that_is_renumbered_twice(office):
    past = recoded(history(), "WP-15", when=pl.col("date_in") > date(2024, 7, 1))
    assert len(office.send(past=past, jan=recoded(month()))) == 2
    assert codes(office) == {"WP-20", "BT-10", "OF-10"}


def test_a_second_supplier_beside_the_first_is_no_successor(office):
    both = {
        name: recoded(month(at), when=pl.row_index() % 2 == 0)
        for name, at in (("jan", 1), ("feb", 2))
    }
    assert "joined" not in {effect for *_, effect in office.send(past=history(), **both)}
    assert {"WP-10", "WP-20"} <= codes(office)


def test_under_another_name_the_successor_is_proposed_and_holds_only_advice(office):
    jan = recoded(month(), "99-1", "Coolant module")
    assert office.send(past=history(), jan=jan) == [("part_code", "99-1", None)]
    office.have_advised_on("WP-10")
    assert office.send() == [("part_code", "99-1", "part")]
    assert office.paste() == []
    assert codes(office) == {"99-1", "BT-10", "OF-10"}


def test_a_new_part_at_another_price_succeeds_nothing(office):
    jan = recoded(month(), "99-1", "Heater").with_columns(PRICE * (1 + 0.7 * (CODE == "99-1")))
    assert office.send(past=history(), jan=jan) == []


def test_a_code_that_has_changed_only_in_the_stock(office):
    stock = pl.DataFrame({"part_code": ["WP-10", "BT-10", "OF-10"], "on_hand": 5})
    lists = {
        "stock_2024-11": stock,
        "stock_2024-12": stock.with_columns(CODE.replace("WP-10", "WP-20")),
    }
    assert office.send(past=history(), **lists) == [("part_code", "WP-20", None)]
    assert office.paste() == []
    assert office.lines("part_code", "stock") == [("BT-10",), ("OF-10",), ("WP-20",)]


def test_a_new_plate_is_named_with_the_vehicle_whose_odometer_it_continues(office):
    old = month()["vehicle_id"][0]
    jan = month().with_columns(VEHICLE.replace(old, "34 NEW 1"))
    assert office.send(past=history(), jan=jan, vehicles=REGISTER) == [
        ("vehicle", "34 NEW 1", None)
    ]
    assert f"continues the odometer of {old}" in office.changes[0]["message"]
    assert office.paste() == []
    assert office.analysed()["vehicle_id"].n_unique() == len(REGISTER)


def test_a_new_vehicle_is_only_missing_from_the_register(office):
    new = (
        month()
        .head(1)
        .with_columns(work_order=pl.lit("X"), vehicle_id=pl.lit("N1"), odometer=900.0)
    )
    assert office.send(past=history(), jan=pl.concat([month(), new])) == []
    assert office.send(vehicles=REGISTER) == [("vehicle", "N1", None)]
    assert office.changes[0]["message"].endswith("is in no register.")


def test_a_former_name_is_as_often_right_as_its_chance_says():
    rng, count = np.random.default_rng(0), 200
    pace, day = rng.uniform(150, 450, count), rng.integers(-120, 0, count)
    fleet = LastSeen(day, rng.uniform(1e4, 1e6, count), pace, np.zeros(count), 0.1)
    chances, right = [], []
    for old in rng.integers(count, size=1000):
        gone = pace[old] * (-day[old] + (0.1 * -day[old] + 2) * rng.standard_t(3))
        found = former_chances(
            fleet, 0, fleet.reading[old] + abs(gone), 0, np.full(count, 1 / count)
        )
        chances.append(found.max())
        right.append(found.argmax() == old)
    assert np.mean(right) == pytest.approx(np.mean(chances), abs=0.05)


@pytest.mark.parametrize("factor", [100, 0.1])
def test_a_mistyped_price_stays_out_until_it_is_corrected_or_confirmed(office, factor):
    true = month().row(-1, named=True)
    is_it = pl.col("work_order") == true["work_order"]
    jan = month().with_columns((PRICE * pl.when(is_it).then(factor).otherwise(1)).round(2))
    assert office.send(past=history(), jan=jan) == [("price", true["part_code"], "price")]
    spend = history()["unit_price"].sum() + month()["unit_price"].sum()

    def excess():
        ((facts,),) = office.connection.sql(
            "SELECT sum(spend) FROM mart.fact_work_order_lines"
        ).fetchall()
        assert office.analysed()["unit_price"].sum() == pytest.approx(facts)
        return (facts - spend) / true["unit_price"]

    assert abs(excess()) < 0.15
    office.accepted = [office.changes[0]["change_id"]]
    assert office.send() == [("price", true["part_code"], None)]
    assert excess() == pytest.approx(factor - 1, abs=0.001)
    assert office.paste() == []
    assert abs(excess()) < 0.15


def test_prices_that_vary_by_nature_are_not_doubted(office):
    spread = np.random.default_rng(0).lognormal(0, 1.2, len(history()))
    assert office.send(past=history().with_columns((PRICE * spread).round(2))) == []
