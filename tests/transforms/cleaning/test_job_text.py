"""Components and systems that are read from text."""

import email
import email.policy

import numpy as np
import polars as pl
import pytest

from flows.commands.run import run_workspace
from tests.economies import REUSE, blank_charts, economise, few_simulations
from tests.outside import public_data
from tests.simulators.simulated_fleet import LIVES, SimulatedFleet
from tests.simulators.written_terms import score
from tests.workspaces import call, make, query
from transforms.base.errors import UsageError
from transforms.cleaning.job_text.actions import action_of, tells_of_a_job
from transforms.cleaning.job_text.dictionary import (
    built_in_dictionary,
    built_in_terms,
    load_dictionary,
    names_in,
    words_of,
)
from transforms.workspace import Workspace

economies = economise(*REUSE, blank_charts, few_simulations)

TEXTS = {
    "Replaced front brake pads": ("Brakes", "Brake pads", "repair"),
    "ÖN FREN BALATALARI DEĞİŞTİRİLDİ": ("Brakes", "Brake pads", "repair"),
    "Debriyaj balatası yenilendi": ("Driveline", "Clutch", "repair"),
    "adjust brakes": ("Brakes", None, "adjust"),
    "Sol arka lastiği patladı": ("Wheels and tyres", "Tyre", "repair"),
    "checked batteries, renewed both": ("Electrical", "Battery", "repair"),
    "Akü kontrolü yapıldı": ("Electrical", "Battery", "check"),
    "Radyatör yıkandı": ("Cooling", "Radiator", "wash"),
    "A/C compressor noisy": ("Heating and cooling", "A/C compressor", "repair"),
    "seat belt frayed": ("Cab and body", "Seat", "repair"),
    "Motor kontrol ünitesi": ("Engine", "Engine control unit", "repair"),
}


@pytest.mark.parametrize("text", TEXTS)
def test_a_text_gives_its_system_component_and_action(text):
    found = built_in_dictionary().look_up(text)
    assert (found.system, found.component, action_of(words_of(text))) == TEXTS[text]


@pytest.mark.parametrize("text", ["fare dodger", "aksam servisi", "Kapital", "wash inside and out"])
def test_a_word_that_only_begins_like_a_term_matches_nothing(text):
    assert built_in_dictionary().look_up(text) is None


def test_parts_names_are_not_taken_for_jobs():
    names = "Caliper repair kit", "Check valve", "Flat washer", "Kaliper tamir takımı", "Oil filter"
    assert not any(tells_of_a_job(words_of(name)) for name in names)


def test_no_built_in_term_names_two_things():
    terms = [
        term
        for components in built_in_terms().values()
        for key, own in components.items()
        for term in set(map(words_of, [*names_in(key), *own]))
    ]
    assert [term for term in set(terms) if terms.count(term) > 1] == []


def test_the_workspace_extends_the_dictionary_and_check_shows_what_is_missing(tmp_path):
    texts = [f"tail gate ram {n} leaking" for n in range(3)] + [
        "new tyre",
        "ticket machine jammed",
    ] * 2
    rows = "".join(f"A,2024-01-{at + 1:02},{text}\n" for at, text in enumerate(texts))
    make(tmp_path, files=f"vehicle_id,date_in,Açıklama\n{rows}")
    check = "check", tmp_path / "inbox" / "service.csv", "--workspace", tmp_path
    assert "2 of 7 name a known system" in call(*check).stdout
    assert "ticket machine (2)" in call(*check).stdout
    (tmp_path / "terms.toml").write_text('[Fares]\n"Ticket machine" = []\nFares = ["tyre"]')
    assert "ticket machine" not in call(*check).stdout
    assert load_dictionary(Workspace(tmp_path)).look_up("tyres").system == "Fares"
    (tmp_path / "terms.toml").write_text('[Fares]\n"Ticket machine" = "ticket"')
    with pytest.raises(UsageError, match=r"terms\.toml, line 2"):
        load_dictionary(Workspace(tmp_path))


def described_fleet():
    """The belt's failures among checks of it and washes, with no part anywhere."""
    lines = SimulatedFleet(120, 0, ["7"]).run_to(731)
    other = np.random.default_rng(0).choice(["check fan belt", "wash inside and out"], len(lines))
    is_belt = pl.col("part_code").is_not_null()
    return lines.select(
        "vehicle_id",
        "date_in",
        "odometer",
        text=pl.when(is_belt)
        .then(pl.format("V-belt broke on route {}", pl.row_index()))
        .otherwise(other),
        order_total=pl.when(is_belt).then(900).otherwise(50),
    )


def mail(root):
    content = next(root.glob("published/*/report.eml")).read_bytes()
    message = email.message_from_bytes(content, policy=email.policy.default)
    return message["Subject"], message.get_body("plain").get_content().replace("\xa0", " ")


def test_a_component_gets_its_life_and_is_marked_as_read_from_text(tmp_path):
    lines = described_fleet().rename({"text": "description"})
    assert run_workspace(make(tmp_path, files=lines.write_csv()), direct=True) == 0
    ((code, life),) = query(tmp_path, "SELECT part_code, mean_life FROM mart.life_models")
    assert (code, life) == ("text: Drive belt", pytest.approx(LIVES["7"].mean(), rel=0.08))
    assert "Drive belt (from job text): Replace at" in mail(tmp_path)[1]
    # The job's total is no part's price, so nothing is ordered on it.
    assert query(tmp_path, "FROM mart.orders_now") == query(tmp_path, "FROM mart.purchases") == []
    assert "so no order is given for it" in mail(tmp_path)[1]
    assert query(tmp_path, "SELECT sum(cost) FROM mart.vehicle_costs") == [
        (lines["order_total"].sum(),)
    ]


def test_prose_as_a_parts_name_gets_no_advice_and_the_costs_lead(tmp_path):
    lines = described_fleet().rename({"text": "part_name"})
    assert run_workspace(make(tmp_path, files=lines.write_csv()), direct=True) == 0
    assert query(tmp_path, "FROM mart.critical_parts") == []
    subject, text = mail(tmp_path)
    spent = lines.filter(pl.col("date_in").dt.year() == 2021)["order_total"].sum()
    assert subject.startswith("Maintenance costs, December 2021")
    assert text.split("* ")[1].startswith(
        f"In January – December 2021 the fleet cost {float(f'{spent:.3g}'):,.0f} TL"
    )
    assert "holds text about jobs" in text


def test_the_excavators_later_jobs_by_a_dictionary_of_their_earlier_ones():
    found = score(public_data("excavators") / "excavators-cleaned.csv")
    assert found["right, of all matches"] >= 0.8
    assert found["labelled jobs that are matched"] >= 0.7
