"""Every column that an export may have. Reading, settings, corrections and tables follow this."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from transforms.reading.job_types import UNKNOWN_JOB, job_type
from transforms.reading.line_types import line_type
from transforms.reading.statuses import order_status
from transforms.reading.units import meter_unit
from transforms.reading.vocabulary import Vocabulary, first_match

Source = Literal["roadside", "service", "vehicles", "stock"]
# The last five are columns of words too, under the names that releases have given them.
Kind = Literal["text", "date", "number", "words", "job", "line", "status", "meter", "payer"]

# No header is read as this column. It gathers those that no other takes.
ATTRIBUTES = "attributes"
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
    english: str = ""
    """Those of fleet, dealer and SAP systems, likewise. See `input.english_headers`."""
    hints: str = ""
    """Fragments of folded headers for which it is suggested, with spaces between."""
    not_hints: str = ""
    """A header with one of these is about something else, whatever hint it has."""
    unit: str = ""
    null: str = EMPTY
    """When it is null in the warehouse, in words."""
    values: str = ""
    """All that a column of words may hold in the warehouse, with spaces between."""
    words: Vocabulary | None = None
    """How a column of words is read."""
    of_order: bool = False
    """Whether all the lines of one order share it."""
    identifies: bool = True
    """Whether two lines that differ in it are two lines. A newly understood column must not be,
    or a line that came once with it and once without would count twice."""
    revises: bool = False
    """For a column that does not identify: whether an order that is sent again with another value
    in it is a new version, which replaces the old. Otherwise it is a duplicate."""
    spelt_as: Literal["code", "name"] | None = None
    """How its spellings are brought to one."""
    weighty: bool = False
    """Whether the advice changes if it is in a file and goes unread."""
    without: Literal["rows", "cells"] | None = None
    """What cannot be trusted in a file that has suddenly lost it: the rows, which would be misread,
    or only figures on this column. None if no claim of the report rests on it."""
    brings: str = ""
    """What the report lacks without it, for `fleetcare init --from`."""
    never_negative: bool = False
    goes_into: str | None = None
    """The stored column that it gives or converts, if it is not stored itself."""
    format: int | None = 1
    """The warehouse format that first stored it; None if it only `goes_into` another."""

    @property
    def meanings(self) -> tuple[str, ...]:
        """The values that a word, a setting or a correction can give a column of words."""
        unknown = self.words and self.words.if_unknown
        return tuple(value for value in self.values.split() if value != unknown)


# A new column goes after the last that is stored, since the tables keep this order.
INPUTS = (
    InputColumn(
        "work_order",
        "text",
        "The work order's number.",
        headers="İş Emri No | İş Emri Numarası | İş Emri | Work Order No | Work Order Number | "
        "WO No | WO Number | Repair Order | Repair Order No | RO Number | Job No | "
        "Job Number",
        english="Work Order ID | WO | RO | RO No | Repair Order Number | Job Card No | Service "
        "Order | Service Order No | Order | Order No | Order Number | Claim No | Claim "
        "Number | AUFNR",
        hints="order ticket",
        of_order=True,
        brings="orders that are sent again cannot replace their earlier versions",
    ),
    InputColumn(
        "vehicle_id",
        "text",
        "The vehicle, as the exports name it.",
        sources=_ORDERS_AND_REGISTER,
        headers="Şasi No | Şasi Numarası | Şase No | Şasi | Chassis No | VIN | Chassis Number | "
        "Plaka | Plaka No | Araç Plakası | Plate No | License Plate | Number Plate | "
        "Vehicle No | Vehicle Number | Araç No",
        english="Chassis | Licence Plate | Registration No | Registration Number | Reg No | "
        "Fleet No | Fleet Number | Unit No | Unit Number | Unit ID | Equipment No | "
        "Equipment Number | Equipment ID | Equipment | EQUNR | Asset No | Asset Number "
        "| Asset ID | Truck No | Truck ID | Bus No | Vehicle Name | Vehicle",
        hints="bus asset truck vehicle plate plaka equip machine",
        null="",
        of_order=True,
        spelt_as="code",
        without="rows",
    ),
    InputColumn(
        "vehicle_type",
        "text",
        "The vehicle's type.",
        sources=_ORDERS_AND_REGISTER,
        headers="Araç Tipi | Araç Türü | Araç Cinsi",
        english="Equipment Type | Asset Type | Unit Type | Vehicle Class | Vehicle Model | "
        "Object Type",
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
        english="Date In Service | Start-up Date | Warranty Start Date | Registration Date",
        hints="purchased registered commissioned",
        of_order=True,
        brings="the ages of vehicles' first parts are estimated",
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
        english="RO Open Date | Opened Date | Actual Start | Actual Start Date | Malfunction "
        "Start | Repair Date | Job Date | Work Date | Service Date | RO Date | Order "
        "Date | Started At | Basic Start Date | Bas. Start Date | Bsc Start Date | "
        "GSTRP",
        hints="date opened tarih repairdate jobdate workdate servicedate",
        not_hints="production registration purchase birth uretim tescil",
        null="",
        of_order=True,
        without="rows",
    ),
    InputColumn(
        "date_out",
        "date",
        "When the vehicle left.",
        headers="Çıkış Tarihi | Servis Çıkış Tarihi | Kapanış Tarihi | Close Date | Date Closed",
        english="RO Close Date | Closed Date | Completed At | Completion Date | Completed Date "
        "| Date Completed | Date Finished | Actual Finish | Actual Finish Date | "
        "Malfunction End",
        hints="closed finished completed",
        null="if the order is open or gives no such date",
        of_order=True,
        without="cells",
        brings="no days off the road, and no waiting time in the ranking",
    ),
    InputColumn(
        "odometer",
        "number",
        "The odometer, in the unit of the settings.",
        headers="Kilometre | Km | Araç Km | Giriş Km | Kilometresi | Odometer Reading",
        english="Odometer In | Odo | Mileage | Mileage In | Meter Reading | Counter Reading",
        hints="mile mileage odo kilomet meter",
        unit="km or miles",
        of_order=True,
        weighty=True,
        never_negative=True,
        without="cells",
        brings="lives and intervals are counted in days",
    ),
    InputColumn(
        "engine_hours",
        "number",
        "The engine's running total of hours.",
        headers="Motor Saati",
        english="Engine Hrs | Hour Meter | Operating Hours",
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
        english="Part ID | Material | Material No | MATNR | Item Code | Stock Code | SKU",
        hints="sku malzeme",
        spelt_as="code",
        weighty=True,
        without="rows",
        brings="no critical parts, lives, lists or orders, but for what a description names",
    ),
    InputColumn(
        "part_name",
        "text",
        "The part's name.",
        headers="Parça Adı | Parça Tanımı | Parça Açıklaması | Malzeme Adı | Malzeme Tanımı | "
        "Part Description | Material Description",
        english="Part Desc | Item Description | Material Text | MAKTX",
        hints="part component parca",
        not_hints="partner party",
        spelt_as="name",
        weighty=True,
        without="rows",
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
        without="rows",
    ),
    InputColumn(
        "quantity",
        "number",
        "How many of the part; negative for a return.",
        headers="Miktar | Adet | Qty",
        hints="qty quantity miktar",
        not_hints="labor labour hours fuel",
        english="Qty Used | Quantity Used | Qty Issued | Quantity Issued | Quantity Withdrawn |"
        " Part Qty | Part Quantity | MENGE",
        weighty=True,
        without="rows",
    ),
    InputColumn(
        "unit_price",
        "number",
        "The price of one part on that day.",
        headers="Birim Fiyat | Birim Fiyatı",
        english="Unit Cost | Part Unit Cost | Part Price | Price Each | Cost Each | Price per Unit",
        hints="price cost fiyat",
        not_hints="labor labour iscilik total toplam tow center centre",
        unit="currency",
        weighty=True,
        without="cells",
        brings="no spend, saving or budget",
    ),
    InputColumn(
        "job_type",
        "job",
        "Why the work was done; unknown if the export's word for it cannot be understood.",
        headers="İşlem Tipi | İşlem Türü | İş Tipi | İş Türü | İş Emri Tipi | İş Emri Türü | "
        "Bakım Tipi | Bakım Türü | Onarım Tipi | Work Type | Work Order Type | "
        "Repair Type | Maintenance Type",
        english="WO Type | Order Type | Repair Class | Repair Priority Class | Maintenance "
        "Category | AUART",
        hints="jobtype ordertype servicetype pmtype ordercategory servistipi servisturu",
        null="",
        values="failure preventive accident unknown",
        words=Vocabulary(
            partial(job_type, own_words={}),
            "job_types",
            'preventive = ["PM02"]',
            is_compared=True,
            if_unknown=UNKNOWN_JOB,
        ),
        of_order=True,
        weighty=True,
        without="rows",
        brings="planned work counts as failures, and the lists cannot be followed up",
    ),
    InputColumn(
        "retired_date",
        "date",
        "When the vehicle left the fleet.",
        sources=("vehicles",),
        headers="Hizmetten Çıkış Tarihi | Hurda Tarihi | Emeklilik Tarihi | Satış Tarihi | "
        "Filodan Çıkış Tarihi | Date Sold | Sold Date | Disposal Date",
        english="Retirement Date | Date Retired | Out of Service Date | Date Disposed",
        hints="retired sold scrapped",
        null="if it has not",
        weighty=True,
        without="rows",
    ),
    InputColumn(
        "on_hand",
        "number",
        "Parts in stock.",
        sources=("stock",),
        headers="Eldeki Miktar | Eldeki | Stok Miktarı | Mevcut | Stok",
        english="Qty On Hand | Quantity On Hand | Stock On Hand | QOH | In Stock | Unrestricted"
        " | Unrestricted Stock",
        weighty=True,
        without="rows",
    ),
    InputColumn(
        "on_order",
        "number",
        "Parts ordered and not yet delivered.",
        sources=("stock",),
        headers="Siparişteki Miktar | Siparişteki | Siparişte | Sipariş Miktarı",
        english="Qty On Order | Quantity On Order | Open PO Qty",
        without="rows",
    ),
    InputColumn(
        "lead_time_days",
        "number",
        "The time from order to delivery.",
        sources=("stock",),
        headers="Tedarik Süresi | Teslim Süresi | Lead Time",
        english="Planned Delivery Time | Planned Deliv. Time",
        unit="days",
        weighty=True,
        never_negative=True,
        without="rows",
    ),
    InputColumn(
        "line_type",
        "line",
        "Whether the line is a part, or another cost of the job.",
        headers="Kalem Tipi | Kalem Türü | Satır Tipi",
        english="Charge Type | Cost Type",
        null="for a line that names nothing",
        values="part labour towing other",
        words=Vocabulary(line_type),
        weighty=True,
        format=2,
        without="rows",
    ),
    InputColumn(
        "dealer",
        "text",
        "The dealer that did the work, or looks after the vehicle.",
        sources=_ORDERS_AND_REGISTER,
        headers="Bayi | Bayi Adı | Yetkili Servis | Servis Adı | Dealer Name | Bayi Kodu | "
        "Dealer Code",
        english="Dealer No | Service Dealer | Repair Shop | Workshop",
        of_order=True,
        identifies=False,
        spelt_as="name",
        format=2,
        brings="no lists or comparison by dealer",
    ),
    InputColumn(
        "customer",
        "text",
        "The customer that runs the vehicle.",
        sources=_ORDERS_AND_REGISTER,
        headers="Müşteri | Müşteri Adı | Müşteri Ünvanı | Customer Name | Müşteri Kodu | "
        "Customer No",
        english="Customer Number | Sold-to Party",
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
        english="Storage Location | Storeroom",
        format=3,
    ),
    InputColumn(
        "order_status",
        "status",
        "How far the order has come. A scheduled or cancelled one counts in no analysis.",
        headers="Durum | İş Emri Durumu | Status | Order Status | Work Order Status | WO Status",
        english="RO Status | System Status",
        hints="status durum",
        null="if the export gives none, and it then counts as done",
        values="done open scheduled cancelled",
        words=Vocabulary(
            order_status,
            "statuses",
            'cancelled = ["Rejected"]',
            is_compared=True,
        ),
        of_order=True,
        identifies=False,
        weighty=True,
        format=3,
        without="rows",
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
        "description",
        "text",
        "The job, in free text.",
        headers="Açıklama | İş Açıklaması | Arıza Açıklaması | Yapılan İş | Şikayet",
        english="Job Description | Work Description | Repair Description | Work Done | "
        "Work Performed | Correction | Short Text | Original Short Text | Complaint",
        hints="descr text notes aciklama",
        not_hints="part material item parca malzeme equip vehicle asset location",
        identifies=False,
        revises=True,
        format=3,
    ),
    InputColumn(
        "order_total",
        "number",
        "All that the order cost. It counts once, however many lines repeat it.",
        headers="İş Emri Tutarı | İş Emri Toplamı",
        english="Work Order Total | WO Total | RO Total | Invoice Total | Total Cost | "
        "Total Actual Costs",
        hints="total cost",
        not_hints="labor labour iscilik part tow line unit center centre commercial hour",
        unit="currency",
        of_order=True,
        identifies=False,
        revises=True,
        without="cells",
        format=3,
    ),
    InputColumn(
        "labour_total",
        "number",
        "What the order's labour cost. It counts once, and not beside labour lines.",
        headers="İşçilik Tutarı | İşçilik Toplamı | Labor Total",
        english="Labor Cost | Labour Cost | Labor Amount | Labour Amount | "
        "Total Labor | Total Labour",
        unit="currency",
        of_order=True,
        identifies=False,
        revises=True,
        without="cells",
        format=3,
    ),
    InputColumn(
        "downtime_hours",
        "number",
        "How long the order kept the vehicle off the road.",
        headers="Duruş Süresi",
        english="Downtime | Downtime Hrs | Hours Down | Breakdown Duration",
        hints="downtime",
        unit="hours",
        of_order=True,
        identifies=False,
        revises=True,
        never_negative=True,
        without="cells",
        format=3,
    ),
    InputColumn(
        "payer",
        "payer",
        "Who paid. All but the customer are the company's own cost.",
        headers="Ödeyen | Ödeyen Taraf",
        english="Pay Type | Paid By",
        null="if neither it nor the job type says",
        values="warranty goodwill contract customer",
        words=Vocabulary(
            first_match(
                # It comes first, so that "out of warranty" is the customer's.
                customer=r"customer|retail|cp|(out of|non|no) warranty|musteri|ucretli"
                r"|garanti (disi|harici)",
                goodwill=r"good ?will|policy|kulans|iyi ?niyet",
                contract=r"contract|r m|sozlesme\w*|bakim (paketi|anlasmasi)",
                warranty=r"warranty|recall|garanti\w*",
            ),
            "payers",
            'contract = ["SLA"]',
        ),
        of_order=True,
        identifies=False,
        revises=True,
        format=3,
    ),
    InputColumn(
        "causal",
        "text",
        "Marks the part that failed, among those of its order: by a yes, or by its code or name.",
        headers="Neden Olan Parça | Arızaya Neden Olan Parça | Causal Part",
        english="Causal Part No | Causal Part Number | Causal Flag | Failed Part",
        identifies=False,
        format=3,
    ),
    InputColumn(
        "supplier",
        "text",
        "Who supplied the part.",
        sources=(*_ORDERS, "stock"),
        headers="Tedarikçi | Tedarikçi Adı | Supplier Name",
        english="Part Supplier | Part Vendor | Vendor | Vendor Name",
        identifies=False,
        spelt_as="name",
        format=3,
    ),
    InputColumn(
        "plate",
        "text",
        "The vehicle's plate, where another column names the vehicle.",
        sources=_ORDERS_AND_REGISTER,
        headers="Plaka | Plaka No | Araç Plakası | Plate No | License Plate | Number Plate",
        english="Licence Plate | Registration No | Registration Number | Reg No",
        of_order=True,
        identifies=False,
        format=3,
    ),
    InputColumn(
        "pack_size",
        "number",
        "The part is ordered in multiples of this.",
        sources=("stock",),
        headers="Paket Miktarı | Paket Adedi | Koli İçi Adet | Pack Qty",
        english="Pack Quantity | Order Multiple | Rounding Value",
        never_negative=True,
        format=3,
    ),
    InputColumn(
        ATTRIBUTES,
        "text",
        "All the register's other columns, as a JSON object by header.",
        sources=("vehicles",),
        null="if it has no other",
        format=3,
    ),
    InputColumn(
        "campaign",
        "text",
        "The recall or service campaign that the job belongs to.",
        headers="Kampanya No | Kampanya Kodu | Geri Çağırma No | Recall No | Campaign No",
        english="Recall Number | Recall Code | Campaign Number | Campaign Code",
        null="if neither it nor the job type names one",
        of_order=True,
        identifies=False,
        revises=True,
        format=4,
    ),
    InputColumn(
        "line_total",
        "number",
        "The price of the whole line, which gives unit_price where that is absent.",
        headers="Tutar | Satır Tutarı | Kalem Tutarı | Line Amount | Extended Price",
        english="Extended Cost | Ext Cost | Ext Price | Line Cost",
        hints="total amount tutar",
        not_hints="labor labour iscilik tow",
        format=None,
        without="cells",
        goes_into="unit_price",
    ),
    InputColumn(
        "downtime_days",
        "number",
        "The days for which the order kept the vehicle off the road, which give downtime_hours.",
        headers="Duruş Günü",
        english="Days Down | Days Off Road | Days Out of Service",
        unit="days",
        format=None,
        without="cells",
        goes_into="downtime_hours",
    ),
    InputColumn(
        "currency",
        "text",
        "The currency of the line's price.",
        headers="Para Birimi | Döviz Cinsi | Döviz | Currency Code",
        english="WAERS",
        weighty=True,
        format=None,
        without="cells",
        goes_into="unit_price",
    ),
    InputColumn(
        "meter_unit",
        "meter",
        "The unit of the row's odometer: km, miles, metres or hours.",
        headers="Sayaç Birimi | Odometer Unit | Meter UOM",
        words=Vocabulary(meter_unit),
        of_order=True,
        weighty=True,
        format=None,
        without="cells",
        goes_into="odometer",
    ),
)
# The columns that releases before format 3 ignored. A fault in one of them never refuses a file,
# since such a release would have loaded it.
LATER_COLUMNS = frozenset(
    {"downtime_days", *(column.name for column in INPUTS if (column.format or 0) >= 3)}
)
