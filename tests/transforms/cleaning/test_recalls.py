from datetime import date

import numpy as np
import polars as pl
import pytest
from pydantic import ValidationError

from transforms.base.part_settings import PartSettings
from transforms.cleaning.recalls import mark_recalls, recall_rows
from transforms.reading.recalls import tells_of_a_recall

VEHICLES, DAYS, AT = 300, 900, 800
FLEET = pl.DataFrame(
    {"vehicle": np.arange(VEHICLES), "in_service": -np.arange(VEHICLES) * 7}
).with_columns(vehicle_type=pl.lit("bus"), recorded_from=0, watch_to=DAYS)


def jobs(vehicles, days, part="P", calls=0.0, **more):
    stranded = np.random.default_rng(5).random(len(vehicles)) < calls
    columns = {
        "job_type": "failure",
        "part_code": part,
        "part_name": part,
        "description": None,
        "part_group": None,
        "position": None,
        **more,
    }
    return pl.DataFrame(
        {"vehicle": vehicles, "day": days, "source": np.where(stranded, "roadside", "service")}
    ).with_columns(
        **{name: pl.lit(value, pl.String) for name, value in columns.items()},
        unit_price=20.0 if part == "gasket" else 900.0,
        quantity=1.0,
    )


def at_random(count, part="P", calls=0.0, first=0, days=DAYS, **more):
    rng = np.random.default_rng([count, first])
    vehicles, days = rng.integers(VEHICLES, size=count), first + rng.integers(days, size=count)
    return jobs(vehicles, days, part, calls, **more)


def campaign(share=0.5, first=AT, **more):
    vehicles = np.random.default_rng(first).permutation(VEHICLES)[: int(share * VEHICLES)]
    return jobs(vehicles, first + vehicles % 28, **more)


def marked(*more, calls=0.3, first=0, fleet=FLEET, usual=None, **told):
    usual = at_random(300, calls=calls) if usual is None else usual
    lines = pl.concat([usual, at_random(3000, "Q"), *more]).filter(pl.col("day") >= first)
    lines = lines.with_columns(
        order=pl.col("vehicle") * 1000 + pl.col("day"),
        date_in=pl.col("day").cast(pl.Date),
        amount="unit_price",
    )
    return mark_recalls(lines, fleet, {"P": PartSettings(**told)}, range(first, DAYS), 200)


def found(*more, **how):
    return recall_rows(marked(*more, **how)).select("part_code", "basis").rows()


@pytest.mark.parametrize("calls", [0.3, 0])
@pytest.mark.parametrize("first", [5, AT, DAYS - 28])
def test_a_recall_that_is_booked_as_repairs_is_found_with_or_without_roadside_calls(calls, first):
    (recall,) = recall_rows(marked(campaign(first=first), calls=calls)).to_dicts()
    assert (recall["part_code"], recall["basis"]) == ("P", "pattern")
    assert 150 <= recall["vehicles"] <= 160
    assert (recall["last_day"] - recall["first_day"]).days < 35


def test_a_small_share_of_the_fleet_needs_the_lack_of_calls_to_show_it():
    assert found(campaign(0.2)) == [("P", "pattern")]
    assert found(campaign(0.2), calls=0) == []


def test_the_share_is_of_the_types_that_are_concerned():
    types = FLEET.with_columns(vehicle_type=(pl.col("vehicle") % 4).cast(pl.String))
    one_type = campaign(0.9).filter(pl.col("vehicle") % 4 == 0)
    assert found(one_type, calls=0, fleet=types) == [("P", "pattern")]
    assert found(one_type, calls=0) == []


def test_failures_that_strand_their_usual_share_are_no_recall():
    assert found(campaign(calls=0.3)) == []


@pytest.mark.parametrize("calls", [0.3, 0])
def test_a_bad_batch_is_no_recall_even_if_it_strands_nobody(calls):
    fitted = campaign(0.4, AT - 200, job_type="preventive")
    failed = fitted.with_columns(pl.col("day") + 200, job_type=pl.lit("failure"))
    assert found(fitted, failed, calls=calls) == []


def test_new_vehicles_that_all_fail_are_no_recall_where_no_calls_can_tell():
    assert found(campaign(1).filter(pl.col("vehicle") < 110), usual=at_random(20)) == []


@pytest.mark.parametrize("calls", [0.3, 0])
def test_a_season_is_no_recall(calls):
    assert found(campaign(0.3, AT - 350), campaign(), calls=calls) == []


def test_in_the_first_year_only_the_lack_of_calls_tells_a_recall_from_a_season():
    assert found(campaign(), first=DAYS - 300) == [("P", "pattern")]
    assert found(campaign(), first=DAYS - 300, calls=0) == []


def test_a_lasting_rise_a_new_code_and_a_change_in_booking_are_no_recalls():
    assert found(at_random(1500, first=600, days=300), calls=0) == []
    oil, is_late = at_random(4000, "oil", job_type="preventive"), pl.col("day") > DAYS - 40
    booked = oil.with_columns(
        job_type=pl.when(is_late).then(pl.lit("failure")).otherwise("job_type")
    )
    assert found(booked) == []
    recoded = at_random(4000, "old", part_name="filter").with_columns(
        part_code=pl.when(is_late).then(pl.lit("new")).otherwise("part_code")
    )
    assert found(recoded) == []


def test_the_settings_have_the_last_word():
    span = [(date(1972, 3, 1), date(1972, 4, 30))]  # days 790 to 850
    assert found(campaign(), not_recalls=span) == []
    assert found(campaign(description="Recall 17"), not_recalls=span) == []
    assert found(campaign(0.02), recalls=span) == [("P", "setting")]
    with pytest.raises(ValidationError, match="is after the last"):
        PartSettings(recalls=[span[0][::-1]])


def test_a_recalls_gasket_goes_along_and_a_repair_on_the_same_order_does_not():
    recall = campaign(0.02, description="GERİ ÇAĞIRMA 12")
    gaskets, repair = campaign(0.02, part="gasket"), campaign(0.02, part="R")[:1]
    lines = marked(recall, gaskets, repair).drop_nulls("recall")
    assert dict(lines["part_code"].value_counts().rows()) == {"P": 6, "gasket": 5}


def test_a_recall_that_only_the_labour_line_names_takes_the_part_that_its_orders_share():
    labour, repair = campaign(0.02, part=None, description="Recall 17"), campaign(0.02, part="R")
    assert found(labour, campaign(0.02), repair[:1])[-1:] == [("P", "export")]


def test_a_part_that_fails_just_before_its_recall_does_not_fail_just_after_it():
    recall = campaign().filter(pl.col("day") > AT + 10)
    lines = marked(campaign(), recall[:5].with_columns(pl.col("day") - 9))
    assert lines[-5:]["recall"].count() == 0


def test_the_words_for_a_recall():
    said = [
        *("Recall", "WARRANTY RECALL", "Service campaign SC-12", "recall_repair"),
        *("Geri Çağırma", "GERI CAGIRMA", "Servis kampanyası", "No fault found; recall 12 done"),
    ]
    others = [
        *("Repair", "No open recalls", "Checked for recalls", "Recall check", "non-recall"),
        *("Driver cannot recall when", "Kampanya dışı", "Kampanyalı fiyat", "Kampanya indirimi"),
    ]
    assert list(filter(tells_of_a_recall, said + others)) == said
