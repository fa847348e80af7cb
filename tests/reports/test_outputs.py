"""The email, HTML, PDF and workbook of a simulated fleet whose names try to be code."""

import email
import email.policy
import html
import io
import re
import shutil
import subprocess
import sys
from datetime import date, datetime
from importlib import import_module
from pathlib import Path
from unittest import mock

import openpyxl
import polars as pl
import pypdf
import pytest
from matplotlib.image import imsave
from playwright.sync_api import sync_playwright

from flows.commands.run import run_workspace
from flows.demo.company import write_demo
from reports.document import compose
from reports.page.facts import Facts
from reports.sections.cost_breakdowns import breakdowns
from reports.sections.part_charts import cost_chart
from reports.settings import ReportSettings
from reports.spreadsheets.dealers import file_names
from tests.economies import REUSE, blank_charts, economise, few_simulations, undivided_demo
from tests.reports.test_translations import ROOT, TURKISH
from tests.workspaces import JANUARY, call, configure, make, query
from transforms.base.errors import UsageError
from transforms.warehouse.database import connect
from transforms.warehouse.tables.costs import COST_MEASURES
from transforms.workspace import Workspace

economies = economise(*REUSE, few_simulations, undivided_demo)

PART = '=1+1 <b>"ğ"</b> #panic()\n$x$ \\ {{7*7}}'
LONG_NAME = "Turbocharger with variable geometry, electric actuator and gasket set, Euro 6 " * 2
VEHICLE = "=<i>#v$"
DEALER, CUSTOMER = "../=<b>Çağ</b>/#d$\\ Oto", "@<s>Müşteri</s> #c "
COMPANY = "<u>Şirket</u> & #c"
SETTINGS = f"""
ranking.top = 2
ranking.pin = ["0050-10", "0045-10"]
parts.0045-10.intervals = [22_000]
stock.budget = 3.6e6
policy.deciding_ratio = 5
workshop = {{ monthly_capacity = 10, visit_cost = 300 }}
report = {{ company = "{COMPANY}", logo = "logo.png", currency = "₺", language = "LANGUAGE" }}
"""


class Outputs:
    def __init__(self, root):
        self.root, self.folder = root, root / "published" / "2025-12"
        self.pdf = pypdf.PdfReader(self.folder / "report.pdf")
        self.book = openpyxl.load_workbook(self.folder / "plan.xlsx")
        content = (self.folder / "report.eml").read_bytes()
        self.mail = email.message_from_bytes(content, policy=email.policy.default)
        self.markup = (self.folder / "report.html").read_text("utf-8")
        texts = {
            "html": _shown(self.markup),
            "pdf": " ".join(page.extract_text() for page in self.pdf.pages),
            "email html": _shown(self.mail.get_body("html").get_content()),
            "email text": self.mail.get_body("plain").get_content(),
        }
        self.texts = {name: " ".join(text.split()) for name, text in texts.items()}


def _shown(markup):
    return html.unescape(re.sub(r"(?s)<style>.*</style>|<[^>]*>", " ", markup))


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    root = tmp_path_factory.mktemp("reports") / "en"
    write_demo(Workspace(root), vehicles=100)
    (root / "inbox" / "stock.csv").unlink()
    for path in (root / "inbox").iterdir():
        rows = pl.read_csv(path, infer_schema=False).with_columns(
            pl.col("^part_name$").replace({"Air spring": PART, "Turbocharger": LONG_NAME}),
            pl.col("^vehicle_id$").str.replace("SIM", VEHICLE, literal=True),
            pl.col("^dealer$").replace({"Istanbul Service": DEALER, "Ankara Service": DEALER}),
            pl.col("^customer$").str.replace("Operator ", CUSTOMER, literal=True),
        )
        rows.write_csv(path)
    imsave(root / "logo.png", [[0, 1], [1, 0]])
    configure(root, SETTINGS.replace("LANGUAGE", "en").replace("top = 2", "top = 1"))
    with pytest.MonkeyPatch.context() as patch:
        blank_charts(patch)  # June's report is never looked at
        run_workspace(root, direct=True, as_of=date(2025, 6, 30))
    found = {}
    for language in ("en", "tr"):
        configure(root, SETTINGS.replace("LANGUAGE", language))
        # June's settings differ, and analysing under those too would double each run.
        with mock.patch("flows.running.pipeline.earlier_settings", return_value=None):
            assert run_workspace(root, direct=True) == 0
        found[language] = Outputs(shutil.copytree(root, root.with_name(f"{language} copy")))
    return found


@pytest.mark.parametrize(("language", "separators"), [("en", ",."), ("tr", ".,")])
def test_the_headline_figures_are_the_warehouses(outputs, language, separators):
    found = outputs[language]
    names = [
        f"{n}{end}"
        for n in ("yearly_saving", "breakdowns_avoided")
        for end in ("", "_low", "_high")
    ]
    names += ["call_in_visits", "order_now_spend"]
    (stored,) = query(found.root, f"SELECT {', '.join(names)} FROM mart.summary")
    rounded = [float(f"{value:.3g}") for value in stored]
    shown = [f"{value / 1e6:g}" if value >= 1e6 else f"{value:,.0f}" for value in rounded]
    shown = [one.translate(str.maketrans(",.", separators)) for one in shown]
    in_order = ".+".join(rf"(?<![\d.,]){re.escape(figure)}(?![\d.,]*\d)" for figure in shown)
    for name, text in found.texts.items():
        assert re.search(in_order, text[:3000] if name != "html" else text), name
    cells = found.book.worksheets[1].iter_rows(2, 5, 2, values_only=True)
    assert [value for row in cells for value in row if value is not None] == pytest.approx(stored)
    assert query(found.root, "SELECT count(DISTINCT vehicle_id) FROM mart.call_ins") == [
        (stored[6],)
    ]


def test_a_saving_that_owes_much_to_overdue_parts_is_not_called_a_yearly_one(outputs):
    found = outputs["en"]
    columns = "yearly_saving, later_yearly_saving, yearly_cost_today"
    ((coming, later, cost),) = query(found.root, f"SELECT {columns} FROM mart.summary")
    assert later < 0.8 * coming
    for name, text in found.texts.items():
        assert "Saving, coming year" in text, name
        assert f"in the long run the plan saves {later / cost:.0%} of that" in text, name
    assert "Saving a year" not in found.texts["email text"]
    summary = {row[0]: row[1] for row in found.book["Summary"].values}
    assert summary["Saving in later years (₺)"] == pytest.approx(later)


def test_names_appear_literally_everywhere(outputs):
    found = outputs["en"]
    for name, text in found.texts.items():
        assert " ".join(PART.split()) in text, name
        assert VEHICLE in text or name.startswith("email"), name
        assert COMPANY in text, name
    cells = [cell for sheet in found.book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert PART in [cell.value for cell in cells]
    notice = found.book["Customer notices"]["B2"].value
    assert found.book["Customer notices"]["A2"].value.startswith(VEHICLE)
    assert VEHICLE in notice


def test_each_dealer_gets_its_own_vehicles_under_a_safe_name(outputs):
    found = outputs["en"]
    listed = "FROM mart.next_visit UNION ALL BY NAME FROM mart.call_ins"
    lines = query(
        found.root,
        f"SELECT dealer, vehicle_id FROM ({listed}) JOIN mart.vehicle_contacts USING (vehicle_id)",
    )
    own = dict(query(found.root, "SELECT vehicle_id, dealer FROM mart.vehicle_contacts"))
    books = {path: openpyxl.load_workbook(path) for path in found.folder.glob("dealers/*.xlsx")}
    assert "b-Çağ-b-d-Oto.xlsx" in [path.name for path in books]
    assert {book["Summary"]["A2"].value for book in books.values()} == set(own.values()) >= {DEALER}
    for path, book in books.items():
        dealer = book["Summary"]["A2"].value
        cells = [cell for sheet in book for row in sheet for cell in row]
        assert not [cell for cell in cells if cell.data_type == "f"]
        named = re.findall(re.escape(VEHICLE) + r"\d+", " ".join(str(cell.value) for cell in cells))
        assert {own[vehicle] for vehicle in named} <= {dealer}
        page = path.with_suffix(".html").read_text("utf-8")
        assert {own[VEHICLE + number] for number in re.findall(r"#v\$(\d+)", page)} == {dealer}
        rows = pl.read_csv(path.with_suffix(".csv"), infer_schema=False)
        assert sorted(rows["vehicle_id"]) == sorted(f"'{one}" for of, one in lines if of == dealer)
        assert all(name.startswith(f"'{CUSTOMER}") for name in rows["customer"])


def test_dealers_file_names_never_collide():
    names = file_names(["Oto A.Ş.", "OTO A/Ş", "CON", "../..", "x" * 300, "Bursa"])
    assert len({name.casefold() for name in names}) == 6
    assert all(re.fullmatch(r"\w[\w-]{0,60}", name) for name in names)
    assert (names[2] != "CON", names[5]) == (True, "Bursa")


def test_a_customer_gets_one_notice_for_all_its_vehicles(outputs):
    found = outputs["en"]
    called = (
        "SELECT customer, count(DISTINCT vehicle_id) FROM mart.call_ins JOIN mart.vehicle_contacts"
    )
    counts = dict(query(found.root, f"{called} USING (vehicle_id) GROUP BY 1"))
    header, *rows = found.book["Customer notices"].values
    assert max(counts.values()) > 1
    assert sorted((row[header.index("Customer")], row[1].count(VEHICLE)) for row in rows) == sorted(
        counts.items()
    )


def test_the_email_leads_with_the_work_that_was_not_done(outputs):
    found = outputs["en"]
    assert "None of last month's listed work was done" in found.mail["Subject"]
    assert "saves" not in found.mail["Subject"]
    text = found.texts["email text"]
    assert text.index("listed work was done") < text.index("The plan") < text.index("Last month")
    assert "that backlog will not clear" in text


def test_the_body_is_short_and_the_workbook_has_the_whole_ranking(outputs):
    for language, appendix in (("en", "Appendix"), ("tr", "Ek")):
        pdf = outputs[language].pdf
        (mark,) = (one for one in pdf.outline if getattr(one, "title", "") == appendix)
        assert pdf.get_destination_page_number(mark) <= 6
    found = outputs["en"]
    ranked = query(found.root, "SELECT count(DISTINCT group_name) FROM mart.survey_rankings")
    assert [(found.book["Ranking"].max_row - 1,)] == ranked
    assert found.texts["html"].count("Loaded") == 1


def test_the_workbook_has_typed_cells_filters_and_frozen_headers(outputs):
    found = outputs["en"]
    assert all(sheet.freeze_panes == "A2" and sheet.auto_filter.ref for sheet in found.book)
    header, *rows = found.book["Call-ins"].values
    first = dict(zip(header, rows[0], strict=True))
    assert (type(first["Due"]), type(first["Fails in 90 days"])) == (datetime, float)
    assert [(len(rows),)] == query(found.root, "SELECT count(*) FROM mart.call_ins")


@pytest.mark.parametrize("language", ["en", "tr"])
def test_the_pdf_has_one_page_of_decisions_numbers_and_bookmarks(outputs, language):
    pdf = outputs[language].pdf
    assert [pdf.get_destination_page_number(mark) for mark in pdf.outline[:2]] == [0, 1]
    second = pdf.pages[1].extract_text()
    assert second.startswith(pdf.outline[1].title)
    assert f"2 / {len(pdf.pages)}" in second


def test_the_order_on_the_first_page_says_what_stock_it_assumes(outputs):
    found = outputs["en"]
    for text in (found.pdf.pages[0].extract_text(), found.texts["email text"]):
        assert "assume nothing on hand" in " ".join(text.split())


def test_each_advised_age_that_is_not_its_policys_own_is_explained(outputs):
    found = outputs["en"]
    joined = "mart.recommendations JOIN mart.method_comparison USING (part_code, segment)"
    differs = "deciding AND replace_at != coalesce(best_age, 0)"
    ((kept,),) = query(found.root, f"SELECT count(*) FROM {joined} WHERE {differs}")
    assert found.texts["html"].count("is not the deciding policy") == kept > 0


def test_the_report_says_what_changed_and_why(outputs):
    assert re.search(
        "What changed since 30 Jun 2025 .* Entered the list", outputs["en"].texts["html"]
    )


def test_the_turkish_report_has_no_english_sentence(outputs):
    phrases = {p.strip() for english in TURKISH for p in re.split(r"\{.*?\}", english)}
    phrases = [phrase for phrase in phrases if len(phrase.split()) > 2]
    for text in outputs["tr"].texts.values():
        assert [phrase for phrase in phrases if phrase in text] == []


def test_the_email_carries_its_chart_inside(outputs):
    mail = outputs["en"].mail
    (picture,) = (part for part in mail.walk() if part.get_content_type() == "image/png")
    sources = re.findall('src="(.*?)"', mail.get_body("html").get_content())
    assert sources == [f"cid:{picture['Content-ID'].strip('<>')}"]


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


def opened(browser, path, width):
    """The page, with no network, and a list of its requests and errors but for its own."""
    page, seen = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []

    def note(event):
        if not str(getattr(event, "url", "")).startswith(("data:", path.as_uri())):
            seen.append(event)

    for event in ("request", "console", "pageerror"):
        page.on(event, note)
    page.goto(path.as_uri())
    return page, seen


@pytest.mark.parametrize(("language", "width"), [("en", 1280), ("tr", 360)])
def test_a_vehicle_is_found_by_part_of_its_plate_and_its_card_is_the_warehouses(
    outputs, browser, language, width
):
    found = outputs[language]
    listed = "(FROM mart.next_visit UNION ALL BY NAME FROM mart.backlog)"
    ((vehicle, plate),) = query(
        found.root,
        f"SELECT vehicle_id, plate FROM {listed} JOIN mart.vehicles_today USING (vehicle_id) "
        "ANTI JOIN mart.call_ins USING (vehicle_id) WHERE part_code = '0045-10' GROUP BY ALL "
        "ORDER BY min(due_date), vehicle_id LIMIT 1",
    )
    own = f"WHERE vehicle_id = '{vehicle}'"
    lines = query(
        found.root,
        "SELECT part_code, due_date, due_reading, is_coming AND waits_for_parts FROM ("
        f"SELECT *, false AS is_coming FROM {listed} UNION ALL BY NAME "
        f"SELECT *, true AS is_coming FROM mart.coming_work) {own}",
    )
    page, seen = opened(browser, found.folder / "vehicles.html", width)

    def shown(block):
        parts = page.locator(f"#{block} [data-part]")
        return sorted(parts.evaluate_all("items => items.map(one => one.dataset.part)"))

    page.fill("#search", "9")
    assert (page.locator("#matches button").count(), page.locator("h2").count()) == (8, 0)
    page.fill("#search", " " + "-".join(plate[4:].lower().replace(" ", "")))
    assert page.inner_text("h2") == f"{plate} · {vehicle}"
    for day in (date(2026, 1, 1), date(2026, 9, 1)):
        page.fill("#day", str(day))
        due = sorted(code for code, on, _, is_held in lines if on <= day and not is_held)
        assert shown("today") == due
        assert sorted(shown("later") + due) == sorted(code for code, *_ in lines)
    assert " ".join(PART.split()) in " ".join(page.inner_text("#today").split())
    first = min(reading for _, _, reading, is_held in lines if not is_held)
    page.fill("#meter", str(round(first) - 1))
    assert shown("today") == []
    page.fill("#meter", f"{round(first) + 1:,}")
    assert shown("today")
    visits = query(found.root, f"SELECT DISTINCT date_in FROM mart.work_order_lines {own}")
    assert page.locator("#jobs li").count() == min(len(visits), 5)
    assert f"{max(visits)[0].day} " in page.inner_text("#jobs li").replace("\xa0", " ")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert len(pypdf.PdfReader(io.BytesIO(page.pdf(format="A4"))).pages) == 1
    assert (page.locator("#card b, #card i, #card s").count(), seen) == (0, [])


def test_the_workbook_opens_on_a_guide_to_all_its_sheets(outputs):
    found = outputs["en"]
    dealers = openpyxl.load_workbook(next(found.folder.glob("dealers/*.xlsx")))
    for book in (found.book, dealers, outputs["tr"].book):
        assert sorted(name for _, name, _ in list(book.active.values)[1:]) == sorted(
            book.sheetnames[1:]
        )


def test_with_no_stock_file_the_buyer_gets_levels_and_only_the_plans_order(outputs):
    found = outputs["en"]
    rows = pl.read_csv(found.folder / "order_now.csv")
    used = "FROM mart.fact_work_order_lines WHERE date > '2024-01-15' AND part_code IS NOT NULL"
    assert {code for (code,) in query(found.root, f"SELECT part_code {used}")} <= set(
        rows["part_code"]
    )
    planned = dict(query(found.root, "SELECT part_code, order_now FROM mart.purchase_totals"))
    assert dict(rows.drop_nulls("order_quantity")["part_code", "order_quantity"].rows()) == planned
    assert rows["order_up_to"].null_count() == 0
    assert found.book["Order now"].max_row - 1 == len(rows) > 100


def test_duckdb_1_1_reads_every_view_and_runs_the_example_queries(outputs):
    if not (old := Path(sys.prefix) / "old-duckdb").joinpath("duckdb").is_dir():
        pytest.skip("`make install` brings DuckDB 1.1")
    script = """
import duckdb, sys
assert duckdb.__version__.startswith("1.1.")
warehouse = duckdb.connect(sys.argv[1], read_only=True)
names = warehouse.sql("SELECT table_schema, table_name FROM information_schema.tables").fetchall()
for query in [*(f"FROM {schema}.{name} LIMIT 2000" for schema, name in names), *sys.argv[2:]]:
    print(len(warehouse.sql(query).fetchall()))
"""
    examples = [path.read_text("utf-8") for path in ROOT.glob("examples/queries/*.sql")]
    command = [sys.executable, "-c", script, Workspace(outputs["en"].root).snapshot, *examples]
    done = subprocess.run(command, env={"PYTHONPATH": str(old)}, capture_output=True, text=True)
    counts = list(map(int, done.stdout.split()))
    assert (done.stderr, len(counts) > 100, all(counts[-len(examples) :])) == ("", True, True)


def test_export_writes_the_views_whole_and_text_stays_text(outputs, tmp_path):
    root = outputs["en"].root
    assert call("export", root, tmp_path).exit_code == 0
    lines = pl.read_parquet(tmp_path / "fact_work_order_lines.parquet")
    assert [(len(lines),)] == query(root, "SELECT count(*) FROM mart.fact_work_order_lines")
    assert call("export", root, tmp_path, "dim_parts", "runs", "--format", "csv").exit_code == 0
    assert f"'{PART}" in pl.read_csv(tmp_path / "dim_parts.csv", infer_schema=False)["part_name"]
    assert "Did you mean summary?" in str(call("export", root, tmp_path, "sumary").exception)


def test_in_a_browser_there_is_no_error_request_or_sideways_scrolling(outputs, browser):
    too_wide = (
        "[document.documentElement, ...document.querySelectorAll('.table, td, .figures div')]"
        ".filter(one => one.scrollWidth > one.clientWidth + 1).map(one => one.innerText)"
    )
    unseen = "[...document.images].filter(one => !one.alt || !one.naturalWidth).length"
    dead = "[...document.links].filter(one => !document.querySelector(one.hash)).length"
    for found in outputs.values():
        for width in (1280, 768, 360):
            page, seen = opened(browser, found.folder / "report.html", width)
            assert [seen, *(page.evaluate(test) for test in (too_wide, unseen, dead))] == [
                [],
                [],
                0,
                0,
            ]


def test_a_workspace_can_override_a_template(tmp_path):
    root = make(tmp_path, files=JANUARY.replace("2024-01", "2025-12"))
    run_workspace(root, direct=True)
    (root / "templates").mkdir()
    (root / "templates" / "email.txt").write_text("{{ document.title }} in our own words")
    run_workspace(root, direct=True)
    assert "December 2025 in our own words" in Outputs(root).texts["email text"]
    (root / "templates" / "report.html").write_text("\n{% broken")
    with pytest.raises(UsageError, match=r"report\.html, line 2"):
        run_workspace(root, direct=True)


def test_the_guide_leads_to_every_other_sheet(outputs):
    guide, *sheets = outputs["en"].book
    targets = {row[1].hyperlink.location for row in guide.iter_rows(2)}
    named = {target.removesuffix("!A1").strip("'").replace("''", "'") for target in targets}
    assert named == {sheet.title for sheet in sheets}


@pytest.fixture(scope="module")
def facts(outputs):
    with connect(Workspace(outputs["en"].root).database, read_only=True) as connection:
        ((run_id,),) = connection.sql("SELECT run_id FROM mart.current_run").fetchall()
        yield Facts(connection, run_id, ReportSettings())


def test_every_way_to_divide_the_costs_has_its_words(facts):
    (dimension,) = (column for column in COST_MEASURES.columns if column.name == "dimension")
    assert set(breakdowns(facts)) == set(dimension.values)


def test_a_model_without_a_mean_life_gets_its_whole_cost_curve(facts):
    model = facts.rows_about("life_models", facts.rows("cost_curves")[0])[0]
    chart = cost_chart(facts, model | {"mean_life": None})
    assert sum(len(one.x) for one in chart.series) == len(facts.rows_about("cost_curves", model))


def test_what_only_released_programs_call_gives_what_is_published(outputs, facts):
    found, document = outputs["en"], compose(facts, 0)
    book = import_module("reports.workbook").workbook(facts, document)
    assert openpyxl.load_workbook(io.BytesIO(book)).sheetnames == found.book.sheetnames
    files = import_module("reports.spreadsheets.dealers").dealers_files(facts, document)
    lists = {name: job() for name, job in files.items() if name.endswith(".csv")}
    assert lists == {
        f"dealers/{p.name}": p.read_bytes() for p in found.folder.glob("dealers/*.csv")
    }
    first = import_module("reports.sections.decisions").warnings(facts)[0]
    assert " ".join(first.headline.split()) in found.texts["email text"]
    assert facts.span({"a_low": 1, "a_high": 2}, "a", str) == "1 to 2"
