"""Under other systems' headers, the guessed settings read back just the simulated values."""

import polars as pl
import pytest

from tests.transforms.guessing.layouts import Tried, each, jobs, lines, under

# Each: the rows, the export's headers, and what must be read as which input column.
LAYOUTS = {
    "a customer's name holds the word part": (
        lines,
        "invoice_date=billed, card_date=came, partner_name=customer, vehicle_no=vehicle, "
        "km_reading=km, invoice_text=name",
        "date_in=came, customer=customer, vehicle_id=vehicle, odometer=km, part_name=name",
    ),
    "a part's header over the customers": (
        lines,
        "Component=customer, Posting date=billed, Received=came, Reg=plate, Line=name, "
        "Amount EUR=amount, Units=count",
        "date_in=came, vehicle_id=plate, part_name=name, quantity=count, unit_price=price",
    ),
    "headers that say nothing": (
        lines,
        "A=customer, B=came, C=vehicle, D=km, E=name, F=shop, G=job",
        "date_in=came, vehicle_id=vehicle, odometer=km, part_name=name",
    ),
    "parts under Description": (
        lines,
        "FAC=shop_no, WO#=order, VEH#=vehicle, TRANS DATE=came, METER=km, PART#=code, "
        "DESCRIPTION=name, QTY=count, PRICE=price, TOTAL=amount",
        "work_order=order, vehicle_id=vehicle, date_in=came, odometer=km, part_code=code, "
        "part_name=name, quantity=count, unit_price=price",
    ),
    "usual headers that mean something else": (
        lines,
        "Order No=order, Unit No=vehicle, Service Date=came, Part No=code, Qty=count, "
        "Total Cost=amount, Registration Date=billed",
        "work_order=order, vehicle_id=vehicle, date_in=came, part_code=code, quantity=count, "
        "unit_price=price",
    ),
    "an order's cost on each of its lines": (
        lines,
        "Ticket=order, Bus=vehicle, Opened=came, Component=name, Cost=total, First registered=born",
        "work_order=order, vehicle_id=vehicle, date_in=came, part_name=name, order_total=total, "
        "in_service_date=born",
    ),
    "a job's cost beside its main part": (
        lambda: jobs().with_columns(total=pl.col("total").reverse()),
        "Asset=vehicle, Start=came, Part=name, Cost=total",
        "vehicle_id=vehicle, date_in=came, part_name=name, order_total=total",
    ),
    "field names run together": (
        jobs,
        "WONUM=order, ASSETNUM=vehicle, REPORTDATE=came, ACTFINISH=left, ACTLABCOST=labour, "
        "ACTMATCOST=parts",
        "work_order=order, vehicle_id=vehicle, date_in=came, date_out=left, labour_total=labour, "
        "unit_price=parts",
    ),
    "no date but that of closing": (
        jobs,
        "Vehicle Name=vehicle, Completion Date=left, Meter=km, Service Tasks=text, Total=total",
        "vehicle_id=vehicle, date_in=left, odometer=km, description=text, order_total=total",
    ),
    "a month and a due date beside the day": (
        jobs,
        "Period date=month, Vehicle=vehicle, Date=came, Next due date=due, Cost=total",
        "vehicle_id=vehicle, date_in=came, order_total=total",
    ),
    "Turkish invoices": (
        lines,
        "Fatura Tarihi=billed, Fiş No=order, Cari Ünvanı=customer, Araç=plate, Geliş Tarihi=came, "
        "Araç Kilometresi=km, Stok Adı=ad, Miktarı=count, B.Fiyat=price, KDV Tutarı=vat, "
        "Net Tutar=amount",
        "work_order=order, customer=customer, vehicle_id=plate, date_in=came, odometer=km, "
        "part_name=ad, quantity=count, unit_price=price",
    ),
    "Turkish jobs": (
        jobs,
        "Tarih=came, Kapı No=vehicle, Yapılan İşlem=metin, Türü=is, Maliyet (TL)=total",
        "date_in=came, vehicle_id=vehicle, description=metin, order_total=total",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_values_are_read_back(tmp_path, layout):
    rows, headers, meant = LAYOUTS[layout]
    read = Tried(tmp_path, {"x.csv": under(rows(), headers)}).filled("x.csv")
    planned = ["Preventive" in job for job in rows()["job"]]
    has_types = "=job" in headers or "=is" in headers
    assert [job == "preventive" for job in read.pop("job_type")] == [
        has_types and one for one in planned
    ]
    truth = under(rows(), meant).to_dict(as_series=False)
    assert read.keys() == truth.keys()
    for column, values in truth.items():
        assert read[column] == (pytest.approx(values) if "price" in column else values), column


def test_an_orders_values_on_its_first_line_only(tmp_path):
    first = pl.when(pl.col("line") == 1).then(pl.col("order", "vehicle", "came", "km", "total"))
    headers = "Job=order, Lorry=vehicle, Day=came, Clock=km, Spare=name, Price=price, Value=total"
    read = Tried(tmp_path, {"x.csv": under(lines().with_columns(first), headers)}).filled("x.csv")
    for column, own in {"odometer": "km", "unit_price": "price", "order_total": "total"}.items():
        assert read[column] == lines()[own].to_list()


def test_what_keeps_rows_from_being_duplicates_is_offered_as_the_part(tmp_path):
    unknown = lines().with_columns(pl.col("name").str.reverse())
    files = {"x.csv": under(unknown, "Vehicle=vehicle, Date=came, Party=customer, Teil=name")}
    left_open = Tried(tmp_path, files)
    assert "part_name" not in left_open.settings.input.columns
    assert '\n# part_name = "Teil"' in left_open.text and "duplicates" in left_open.text
    (question,) = left_open.questions
    assert [option.count('"') for option in question.options] == [8]  # a header and three values
    assert Tried(tmp_path, files, [[0]]).filled("x.csv")["part_name"] == unknown["name"].to_list()


def test_a_vehicle_that_nothing_marks_is_asked_for(tmp_path):
    headers = "Who=customer, What=vehicle, Date=came, Hours=engine, WO=order, Part No=code"
    files = {"x.csv": under(jobs(), headers)}
    left_open = Tried(tmp_path, files)
    assert "vehicle_id" not in left_open.settings.input.columns
    assert '\n# vehicle_id = "What"' in left_open.text
    options = left_open.questions[0].options
    chosen = [at for at, option in enumerate(options) if option.startswith('"What"')]
    answered = Tried(tmp_path, files, [chosen])
    assert answered.filled("x.csv")["engine_hours"] == jobs()["engine"].to_list()
    assert answered.settings.usage.unit == "hours"


def test_a_companys_own_job_codes_take_one_answer(tmp_path):
    files = {"x.csv": under(jobs(), "Vehicle=vehicle, Date=came, PMType=job_code, Text=text")}
    assert "job_type" not in Tried(tmp_path, files).settings.input.columns
    answered = Tried(tmp_path, files, [[1]])
    assert len(answered.questions) == 1 and "road tested" in answered.questions[0].options[1]
    planned = [job == "preventive" for job in answered.filled("x.csv")["job_type"]]
    assert planned == (jobs()["job_code"] == "ZM02").to_list()


def test_a_header_that_means_two_things_is_set_by_file(tmp_path):
    files = {
        "service_a.csv": under(jobs(), "Vehicle=vehicle, Date=came, Cost=total"),
        "service_b.csv": under(lines(), "Vehicle=vehicle, Date=came, Part=name, Cost=price"),
    }
    tried = Tried(tmp_path, files)
    assert tried.filled("service_a.csv")["order_total"] == jobs()["total"].to_list()
    assert tried.filled("service_b.csv")["unit_price"] == lines()["price"].to_list()
    assert "order_total" not in tried.filled("service_b.csv")


def test_too_few_rows_make_nothing_sure_that_needs_testing(tmp_path):
    few = under(
        each("vehicle").head(6), "Truck=vehicle, Date=came, Miles=km, Part=name, Cost=price"
    )
    assert Tried(tmp_path, {"x.csv": few}).settings.input.columns.keys() == {
        "vehicle_id",
        "date_in",
    }
