"""What the mail claims on a first day, and how it words advice that has lapsed."""

import email
import email.policy
from datetime import date

import openpyxl
import polars as pl
import pypdf
import pytest

from flows.commands.run import run_workspace
from tests.economies import REUSE, blank_charts, economise, few_simulations
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import call, configure, drop, make, query

economies = economise(*REUSE, blank_charts, few_simulations)

COSTS = "policy.towing_cost = 3000\n"


def run(root):
    """The subject, the text and the first page of the newest report, and its folder."""
    assert run_workspace(root, direct=True) == 0
    folder = max((root / "published").glob("20*"))
    mail = email.message_from_bytes(
        (folder / "report.eml").read_bytes(), policy=email.policy.default
    )
    page = pypdf.PdfReader(folder / "report.pdf").pages[0].extract_text()
    texts = mail["Subject"], mail.get_body("plain").get_content(), page
    return *(" ".join(text.split()) for text in texts), folder


def exports(fleet, until):
    return fleet.run_to(until).write_csv()


@pytest.mark.parametrize(
    ("days", "settings", "asked"),
    [(731, "", "What does a breakdown cost?"), (182, COSTS, "Send any earlier exports.")],
    ids=["assumed cost", "half a year"],
)
def test_no_money_is_claimed_on_a_guess_and_the_first_page_says_where_it_would_pay(
    tmp_path, capsys, days, settings, asked
):
    root = make(tmp_path, settings, exports(SimulatedFleet(300, 0, ["7"]), days))
    subject, text, page, folder = run(root)
    ((saving, break_even),) = query(
        root, "SELECT yearly_saving, break_even_cost FROM mart.recommendations"
    )
    assert saving > 0
    assert "TL" not in subject
    assert "Saving: none claimed" in capsys.readouterr().out
    assert openpyxl.load_workbook(folder / "plan.xlsx")["Summary"]["B2"].value is None
    for shown in (text, page):
        assert asked in shown
        assert f"{float(f'{break_even:.2g}'):,.0f} TL" in shown
        assert not any(words in shown for words in ("Saving", "paid back", "earned"))
        assert ("for the use seen so far. The plan would add" in shown) == (days < 365)


def test_withheld_advice_is_not_mailed_as_running_to_failure_and_a_lapse_is_announced(tmp_path):
    fleet = SimulatedFleet(200, 0, ["6", "7"])
    root = make(tmp_path, COSTS, exports(fleet, 731))
    assert "saves about" in run(root)[0]
    ((age,),) = query(root, "SELECT replace_at FROM mart.recommendations WHERE part_code = '7'")
    # Most of the year's belts turn out to have been booked by mistake.
    lines = pl.concat([*fleet.batches, fleet.run_to(762)])
    wrong = (pl.col("part_code") == "7") & (pl.col("date_in") > date(2021, 3, 1))
    drop(
        root,
        {
            "mended.csv": lines.filter(
                ~wrong.fill_null(False) | (pl.col("vehicle_id") % 5 == 0)
            ).write_csv()
        },
    )
    assert call("withdraw", root, "service.csv").exit_code == 0
    configure(root, f"{COSTS}ranking.exclude = ['6']")
    _, text, _, folder = run(root)
    assert f"is on no list: part 7 ({age:,.0f} km)" in text
    assert "No longer listed or ordered: part 6" in text
    assert "→ at failure" not in text
    assert "→ advice withheld" in (folder / "report.html").read_text("utf-8")


def test_changed_settings_are_named_with_what_they_did_and_the_costs_are_stated(tmp_path):
    fleet, dollars = SimulatedFleet(40, 0, ["7", "2"]), "report.currency = 'USD'\n"
    lines = fleet.run_to(731).with_columns(pl.col("unit_price").replace(300, 30))
    root = make(tmp_path, f"policy.towing_cost = 20000\n{dollars}", lines.write_csv())
    first = run(root)[1]
    assert "adds 20,000 USD for a tow, 0 USD of labour" in first
    assert "Parts under 200 USD are left out, 1 of them" in first
    assert "Changed:" not in first
    drop(root, {"next.csv": exports(fleet, 762)})
    changes = "policy.towing_cost = 40000\ncleaning.min_unit_price = 10\nparts.7.per_vehicle = 1\n"
    configure(root, f"{changes}{dollars}report.company = 'Renamed'")
    rule = '[[correction]]\nreason = "A test bench"\nwhere.vehicle_id = "3"\ndrop = true\n'
    (root / "corrections.toml").write_text(rule, encoding="utf-8")
    second = run(root)[1]
    assert (
        "Changed: cleaning.min_unit_price (200 → 10), parts.7.per_vehicle (unset → 1), "
        'policy.towing_cost (20000 → 40000) and correction (unset → ["A test bench"]).'
    ) in second
    assert "The yearly saving goes from" in second
    assert "are left out" not in second
