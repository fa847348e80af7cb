import email.policy
import re
from datetime import date

import openpyxl
import polars as pl
import pypdf
import pytest

from flows.commands.run import run_workspace
from flows.demo.company import WEARING_PARTS, write_demo
from flows.settings.file import Settings, commented_settings, load_settings
from tests.economies import REUSE, blank_charts, economise, few_simulations
from tests.outside import public_data
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import FEBRUARY, JANUARY, drop, make, query
from transforms.base.errors import UsageError
from transforms.workspace import Workspace

economies = economise(*REUSE, blank_charts, few_simulations)

ODD_NAME = '=<b>"ğ" #panic() $x$ \\'
FEW = 'vehicle_id,date_in,odometer,part_name\nA,2024-01-05,900,"=<b>""ğ"" #panic() $x$ \\"\n'


def test_a_simulated_company_gets_its_true_lives_back(tmp_path):
    write_demo(Workspace(tmp_path), vehicles=500)
    assert run_workspace(tmp_path, direct=True) == 0
    lives = "SELECT part_name, mean_life FROM mart.life_models JOIN mart.parts USING (part_code)"
    by_vehicle = "Water pump", "Belt tensioner"
    fitted = dict(
        query(tmp_path, f"{lives} WHERE failures > 500 AND part_name NOT IN {by_vehicle}")
    )
    assert len(fitted) >= 4
    assert fitted == pytest.approx({name: WEARING_PARTS[name][0].mean() for name in fitted}, 0.08)
    # Only city buses have the duty "city", so either factor may stand for them.
    harder = query(
        tmp_path,
        "SELECT part_name, lower(split_part(level, ' ', 1)) FROM mart.life_factors JOIN mart.parts "
        "USING (part_code) WHERE factor IN ('duty', 'vehicle_type') AND life_ratio < 0.8",
    )
    assert sorted(harder) == [("Belt tensioner", "building"), ("Water pump", "city")]
    page = (tmp_path / "published" / "2025-12" / "report.html").read_text(encoding="utf-8")
    assert "Simulated data" in page
    assert "Replace by duty: building site" in page


def test_too_few_failures_give_a_short_report_in_which_names_stay_text(tmp_path):
    assert run_workspace(make(tmp_path, files=FEW), direct=True) == 0
    folder = tmp_path / "published" / "2024-01"
    assert "<b>&#34;" not in (folder / "report.html").read_text(encoding="utf-8")
    pages = pypdf.PdfReader(folder / "report.pdf").pages
    assert ODD_NAME in " ".join(" ".join(page.extract_text().split()) for page in pages)
    cells = [c for s in openpyxl.load_workbook(folder / "plan.xlsx") for row in s for c in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert (folder / "report.eml").is_file()


def test_the_next_month_says_what_changed_and_a_backfill_does_not_displace_it(tmp_path):
    assert run_workspace(make(tmp_path, 'report.language = "tr"', FEW), direct=True) == 0
    (tmp_path / "inbox" / "later.csv").write_text("vehicle_id,date_in,part_name\nA,2024-02-09,pump")
    assert run_workspace(tmp_path, direct=True) == 0
    assert run_workspace(tmp_path, direct=True, as_of=date(2024, 1, 31)) == 0
    assert query(tmp_path, "SELECT part_name, change FROM mart.changes") == [("pump", "entered")]
    assert "Listeye girdi" in (tmp_path / "published/2024-02/report.html").read_text("utf-8")


def test_no_files_get_a_plain_message(tmp_path, capsys):
    (tmp_path / "inbox").mkdir()
    assert run_workspace(tmp_path) == 0
    assert "no files yet" in capsys.readouterr().out


def test_a_refused_file_is_exit_1_and_still_accounted_for(tmp_path, capsys):
    assert run_workspace(make(tmp_path, files="a,b\n1,2\n"), direct=True) == 1
    assert "Refused service.csv" in capsys.readouterr().err
    assert query(tmp_path, "SELECT status FROM mart.intake") == [("refused",)]


def test_the_commented_settings_are_the_defaults_and_a_typo_is_named(tmp_path):
    make(tmp_path, files=FEW).joinpath("fleetcare.toml").write_text(
        commented_settings(), encoding="utf-8"
    )
    assert load_settings(Workspace(tmp_path)) == Settings()
    (tmp_path / "fleetcare.toml").write_text("[cleaning]\nmin_price = 1")
    with pytest.raises(UsageError, match=r"line 2: .* Did you mean cleaning\.min_unit_price"):
        load_settings(Workspace(tmp_path))


def test_settings_that_name_a_part_to_no_effect_are_warned_of(tmp_path, capsys):
    settings = """
        cleaning.prices.pumps = 900
        ranking = { pin = ["pump", "gearbox", "belt"], exclude = ["belt"] }
        life.priors.belt = { shape = [1, 3], scale = [1000, 9000] }
    """
    assert (
        run_workspace(make(tmp_path, settings, {"1.csv": JANUARY, "2.csv": FEBRUARY}), direct=True)
        == 0
    )
    warnings = [line for line in capsys.readouterr().out.splitlines() if "Warning" in line]
    expected = [
        "cleaning.prices names pumps,.* mean pump",
        "pin names gearbox.*parts.$",
        "pin names belt",
        "for belt",
    ]
    assert all(re.search(*pair) for pair in zip(expected, warnings, strict=True))
    assert "Did you mean pump?" in (tmp_path / "published/2024-02/report.html").read_text("utf-8")


def test_madison_engines(tmp_path):
    settings = """
        usage.unit = "mi"
        life.first_life = "original"
        input.date_order = "mdy"
        [input.columns]
        vehicle_id = "Bus"
        date_in = "Date"
        odometer = "Miles"
        part_name = "Part"
        in_service_date = "Purchased"
    """
    assert run_workspace(make(tmp_path, settings, public_data("madison")), direct=True) == 0
    found = query(tmp_path, "SELECT failures, mean_life FROM mart.life_models")
    assert found == [(124, pytest.approx(237_914, rel=0.05))]


def test_excavators_in_days(tmp_path):
    settings = """
        usage.unit = "days"
        input.keep.Action = ["Replace"]
        [input.columns]
        vehicle_id = "Asset"
        date_in = "BscStartDate"
        part_name = "Part"
        unit_price = "Cost"
    """
    assert run_workspace(make(tmp_path, settings, public_data("excavators")), direct=True) == 0
    counts = "rows_read, rows_loaded + rows_duplicate + rows_rejected, rows_read + rows_filtered"
    ((read, accounted, in_file),) = query(tmp_path, f"SELECT {counts} FROM mart.intake")
    assert (accounted, in_file) == (read, 5485)
    lives = query(tmp_path, "SELECT mean_life FROM mart.life_models")
    assert len(lives) >= 3
    assert all(20 < life < 5000 for (life,) in lives)
    (report,) = (tmp_path / "published").glob("*/report.html")
    assert "date_out" in report.read_text(encoding="utf-8")


def test_one_late_line_moves_neither_the_report_nor_the_lives_and_is_named(tmp_path, capsys):
    lines = SimulatedFleet(80, seed=0, parts=["7"]).run_to(731).write_csv()
    assert run_workspace(make(tmp_path, files=lines), direct=True) == 0
    figures = "SELECT as_of, mean_life FROM mart.summary, mart.life_models"
    before = query(tmp_path, figures)
    drop(tmp_path, {"late.csv": "vehicle_id,date_in\n5,2022-02-24\n"})
    assert run_workspace(tmp_path, direct=True) == 0
    assert query(tmp_path, figures) == before
    assert "late.csv, line 2, dated 2022-02-24" in capsys.readouterr().out


def test_a_set_price_counts_in_the_cheap_part_rule_and_the_ranking(tmp_path):
    lines = "vehicle_id,date_in,part_code,unit_price\nA,2024-01-05,pump,1\nA,2024-01-06,hose,300\n"
    assert run_workspace(make(tmp_path, "cleaning.prices.pump = 4000", lines), direct=True) == 0
    ranked = "SELECT part_code, mean_price FROM mart.critical_parts ORDER BY rank"
    assert query(tmp_path, ranked) == [("pump", 4000), ("hose", 300)]


@pytest.mark.parametrize(
    ("name", "job"), [("Planlı_bakım.csv", "preventive"), ("unplanned.csv", "failure")]
)
def test_an_export_with_no_job_type_is_read_by_its_name_and_the_first_page_says_so(
    tmp_path, name, job
):
    assert run_workspace(make(tmp_path, files={name: JANUARY}), direct=True) == 0
    assert query(tmp_path, "SELECT job_type FROM mart.work_order_lines") == [(job,)]
    first_page = pypdf.PdfReader(tmp_path / "published/2024-01/report.pdf").pages[0].extract_text()
    assert f"No job type is given in {name}" in first_page


def test_azures_log_of_planned_work_and_failures_gets_no_advice_and_the_email_says_so(tmp_path):
    settings = (public_data("azure") / "fleetcare.toml").read_text()
    files = {path.name: path.read_text() for path in public_data("azure").glob("*.csv")}
    assert run_workspace(make(tmp_path, settings, files), direct=True) == 0
    totals = "SELECT withheld_parts, yearly_failures FROM mart.summary"
    assert query(tmp_path, totals) == [(4, pytest.approx(761, rel=0.05))]
    mail = email.message_from_bytes(
        (tmp_path / "published/2016-01/report.eml").read_bytes(), policy=email.policy.default
    )
    assert "withheld for 4 of the 4" in mail.get_body(["plain"]).get_content()


def test_money_that_rests_on_few_priced_lines_is_doubted(tmp_path):
    lines = SimulatedFleet(60, seed=0, parts=["7"]).run_to(731)
    lines = lines.with_columns(pl.col("unit_price") * (pl.int_range(pl.len()) % 10 == 0))
    assert run_workspace(make(tmp_path, files=lines.write_csv()), direct=True) == 0
    page = (tmp_path / "published/2021-12/report.html").read_text("utf-8")
    assert 5 <= int(re.search(r"The exports show only (\d+)%", page)[1]) <= 15
