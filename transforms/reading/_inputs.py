"""Every column that an export may have. Reading, deduplication and the tables all follow this."""

from dataclasses import dataclass
from typing import Literal

Source = Literal["roadside", "service", "vehicles", "stock"]
Kind = Literal["text", "date", "number", "job", "line", "status", "meter"]

EMPTY = "if the file does not give it"
_ORDERS: tuple[Source, ...] = ("roadside", "service")
_ORDERS_AND_REGISTER: tuple[Source, ...] = (*_ORDERS, "vehicles")


@dataclass(frozen=True)
class InputColumn:
    """One column, under the name that it has in the settings and in the warehouse."""

    name: str
    kind: Kind
    meaning: str
    sources: tuple[Source, ...] = _ORDERS
    headers: str = ""
    """Those that are taken for it beside its name, the best first, with bars between. A word that
    could mean two things (Date, Cost, Model) belongs among the hints."""
    hints: str = ""
    """Fragments of folded headers for which it is suggested, with spaces between."""
    not_hints: str = ""
    """A header with one of these is about something else, whatever hint it has."""
    unit: str = ""
    null: str = EMPTY
    """When it is null in the warehouse, in words."""
    values: str = ""
    of_order: bool = False
    """Whether all the lines of one order share it."""
    identifies: bool = True
    """Whether two lines that differ in it are two lines. A newly understood column must not be,
    or a line that came once with it and once without would count twice."""
    spelt_as: Literal["code", "name"] | None = None
    """How its spellings are brought to one."""
    weighty: bool = False
    """Whether the advice changes if it is in a file and goes unread."""
    never_negative: bool = False
    format: int | None = 1
    """The warehouse format that first stored it; None if it only goes into another column."""


# A new column goes after the last that is stored, since the tables keep this order.
INPUTS = (
    InputColumn(
        "work_order",
        "text",
        "The work order's number.",
        headers="İş Emri No | İş Emri Numarası | İş Emri | Work Order No | Work Order Number | "
        "WO No | WO Number | Repair Order | Repair Order No | RO Number | Job No | "
        "Job Number",
        hints="order ticket",
        of_order=True,
    ),
    InputColumn(
        "vehicle_id",
        "text",
        "The vehicle, as the exports name it.",
        sources=_ORDERS_AND_REGISTER,
        headers="Şasi No | Şasi Numarası | Şase No | Şasi | Chassis No | VIN | Chassis Number | "
        "Plaka | Plaka No | Araç Plakası | Plate No | License Plate | Number Plate | "
        "Vehicle No | Vehicle Number | Araç No",
        hints="bus asset truck vehicle plate plaka equip",
        null="",
        of_order=True,
        spelt_as="code",
    ),
    InputColumn(
        "vehicle_type",
        "text",
        "The vehicle's type.",
        sources=_ORDERS_AND_REGISTER,
        headers="Araç Tipi | Araç Türü | Araç Cinsi",
        hints="model make",
        null="if no file gives it",
        of_order=True,
        spelt_as="name",
    ),
    InputColumn(
        "in_service_date",
        "date",
        "When the vehicle entered service.",
        sources=_ORDERS_AND_REGISTER,
        headers="Trafiğe Çıkış Tarihi | İlk Tescil Tarihi | First Registration",
        hints="purchased registered commissioned",
        of_order=True,
    ),
    InputColumn(
        "vehicle_age",
        "number",
        "The vehicle's age at the visit.",
        headers="Araç Yaşı",
        unit="years",
        of_order=True,
        never_negative=True,
    ),
    InputColumn(
        "date_in",
        "date",
        "When the vehicle came in.",
        headers="Giriş Tarihi | Servis Giriş Tarihi | Kabul Tarihi | Açılış Tarihi | "
        "İş Emri Tarihi | Open Date | Date Opened",
        hints="date opened tarih repairdate jobdate workdate servicedate",
        not_hints="production registration purchase birth uretim tescil",
        null="",
        of_order=True,
    ),
    InputColumn(
        "date_out",
        "date",
        "When the vehicle left.",
        headers="Çıkış Tarihi | Servis Çıkış Tarihi | Kapanış Tarihi | Close Date | Date Closed",
        hints="closed finished completed",
        null="if the order is open or gives no such date",
        of_order=True,
    ),
    InputColumn(
        "odometer",
        "number",
        "The odometer, in the unit of the settings.",
        headers="Kilometre | Km | Araç Km | Giriş Km | Kilometresi | Odometer Reading",
        hints="mile odo kilomet meter",
        unit="km or miles",
        of_order=True,
        weighty=True,
        never_negative=True,
    ),
    InputColumn(
        "engine_hours",
        "number",
        "The engine's running total of hours.",
        headers="Motor Saati",
        hints="hours",
        not_hints="labor labour iscilik down billed repair work",
        unit="hours",
        of_order=True,
        never_negative=True,
    ),
    InputColumn(
        "fuel_litres",
        "number",
        "The running total of fuel used.",
        headers="Yakıt Tüketimi | Fuel Liters",
        unit="litres",
        of_order=True,
        never_negative=True,
    ),
    InputColumn(
        "part_code",
        "text",
        "The part's code.",
        sources=(*_ORDERS, "stock"),
        headers="Parça Kodu | Parça No | Part No | Part Number | Parça Numarası | "
        "Malzeme Kodu | Malzeme No | Material Number | Stok Kodu",
        hints="sku malzeme",
        spelt_as="code",
        weighty=True,
    ),
    InputColumn(
        "part_name",
        "text",
        "The part's name.",
        headers="Parça Adı | Parça Tanımı | Parça Açıklaması | Malzeme Adı | Malzeme Tanımı | "
        "Part Description | Material Description",
        hints="part component parca",
        spelt_as="name",
        weighty=True,
    ),
    InputColumn(
        "part_group",
        "text",
        "The group whose variants are ranked together.",
        headers="Parça Grubu",
        spelt_as="name",
    ),
    InputColumn(
        "position",
        "text",
        "Where on the vehicle the part sits.",
        headers="Konum | Pozisyon",
        hints="side axle",
        null="if none is recorded",
        spelt_as="name",
    ),
    InputColumn(
        "quantity",
        "number",
        "How many of the part; negative for a return.",
        headers="Miktar | Adet | Qty",
        weighty=True,
    ),
    InputColumn(
        "unit_price",
        "number",
        "The price of one part on that day.",
        headers="Birim Fiyat | Birim Fiyatı",
        hints="price cost fiyat",
        not_hints="labor labour iscilik total toplam tow center centre",
        unit="currency",
        weighty=True,
    ),
    InputColumn(
        "job_type",
        "job",
        "Why the work was done; unknown if the export's word for it cannot be understood.",
        headers="İşlem Tipi | İşlem Türü | İş Tipi | İş Türü | İş Emri Tipi | İş Emri Türü | "
        "Bakım Tipi | Bakım Türü | Onarım Tipi | Work Type | Work Order Type | "
        "Repair Type | Maintenance Type",
        hints="jobtype ordertype servicetype servistipi servisturu",
        null="",
        values="failure preventive accident unknown",
        of_order=True,
        weighty=True,
    ),
    InputColumn(
        "retired_date",
        "date",
        "When the vehicle left the fleet.",
        sources=("vehicles",),
        headers="Hizmetten Çıkış Tarihi | Hurda Tarihi | Emeklilik Tarihi | Satış Tarihi | "
        "Filodan Çıkış Tarihi | Date Sold | Sold Date | Disposal Date",
        hints="retired sold scrapped",
        null="if it has not",
        weighty=True,
    ),
    InputColumn(
        "on_hand",
        "number",
        "Parts in stock.",
        sources=("stock",),
        headers="Eldeki Miktar | Eldeki | Stok Miktarı | Mevcut | Stok",
        weighty=True,
    ),
    InputColumn(
        "on_order",
        "number",
        "Parts ordered and not yet delivered.",
        sources=("stock",),
        headers="Siparişteki Miktar | Siparişteki | Siparişte | Sipariş Miktarı",
    ),
    InputColumn(
        "lead_time_days",
        "number",
        "The time from order to delivery.",
        sources=("stock",),
        headers="Tedarik Süresi | Teslim Süresi | Lead Time",
        unit="days",
        weighty=True,
        never_negative=True,
    ),
    InputColumn(
        "line_type",
        "line",
        "Whether the line is a part, or another cost of the job.",
        headers="Kalem Tipi | Kalem Türü | Satır Tipi",
        null="for a line that names nothing",
        values="part labour towing other",
        weighty=True,
        format=2,
    ),
    InputColumn(
        "dealer",
        "text",
        "The dealer that did the work, or looks after the vehicle.",
        sources=_ORDERS_AND_REGISTER,
        headers="Bayi | Bayi Adı | Yetkili Servis | Servis Adı | Dealer Name | Bayi Kodu | "
        "Dealer Code",
        of_order=True,
        identifies=False,
        spelt_as="name",
        format=2,
    ),
    InputColumn(
        "customer",
        "text",
        "The customer that runs the vehicle.",
        sources=_ORDERS_AND_REGISTER,
        headers="Müşteri | Müşteri Adı | Müşteri Ünvanı | Customer Name | Müşteri Kodu | "
        "Customer No",
        of_order=True,
        identifies=False,
        spelt_as="name",
        format=2,
    ),
    InputColumn(
        "depot",
        "text",
        "The depot that holds the stock.",
        sources=("stock",),
        headers="Depo | Depo Adı | Ambar | Warehouse",
        format=3,
    ),
    InputColumn(
        "order_status",
        "status",
        "How far the order has come. A scheduled or cancelled one counts in no analysis.",
        headers="Durum | İş Emri Durumu | Status | Order Status | Work Order Status | WO Status",
        hints="status durum",
        null="if the export gives none, and it then counts as done",
        values="done open scheduled cancelled",
        of_order=True,
        identifies=False,
        weighty=True,
        format=3,
    ),
    InputColumn(
        "order_segment",
        "text",
        "The segment of the order, by which its part lines find their job.",
        headers="Segment | Segment No | Segment Number | Operasyon No | Operation No",
        of_order=True,
        identifies=False,
        format=3,
    ),
    InputColumn(
        "line_total",
        "number",
        "The price of the whole line, which gives unit_price where that is absent.",
        headers="Tutar | Satır Tutarı | Kalem Tutarı | Line Amount | Extended Price",
        hints="total amount tutar",
        not_hints="labor labour iscilik tow",
        format=None,
    ),
    InputColumn(
        "currency",
        "text",
        "The currency of the line's price.",
        headers="Para Birimi | Döviz Cinsi | Döviz | Currency Code",
        weighty=True,
        format=None,
    ),
    InputColumn(
        "meter_unit",
        "meter",
        "The unit of the row's odometer: km, miles, metres or hours.",
        headers="Sayaç Birimi | Odometer Unit | Meter UOM",
        of_order=True,
        weighty=True,
        format=None,
    ),
)
