"""The canonical columns of each kind of file, and the words that exports use for them."""

from typing import Literal

Source = Literal["roadside", "service", "vehicles", "stock"]
JobType = Literal["failure", "preventive", "accident"]
LineType = Literal["part", "labour", "towing", "other"]
Kind = Literal["text", "date", "number", "job", "line"]

_WORK_ORDER: dict[str, Kind] = {
    "work_order": "text",
    "vehicle_id": "text",
    "vehicle_type": "text",
    "in_service_date": "date",
    "vehicle_age": "number",
    "date_in": "date",
    "date_out": "date",
    "odometer": "number",
    "engine_hours": "number",
    "fuel_litres": "number",
    "part_code": "text",
    "part_name": "text",
    "part_group": "text",
    "position": "text",
    "quantity": "number",
    "unit_price": "number",
    "job_type": "job",
    "line_type": "line",
    "dealer": "text",
    "customer": "text",
}
COLUMNS: dict[Source, dict[str, Kind]] = {
    "roadside": _WORK_ORDER,
    "service": _WORK_ORDER,
    "vehicles": {
        "vehicle_id": "text",
        "vehicle_type": "text",
        "in_service_date": "date",
        "retired_date": "date",
        "dealer": "text",
        "customer": "text",
    },
    "stock": {
        "part_code": "text",
        "on_hand": "number",
        "on_order": "number",
        "lead_time_days": "number",
        "depot": "text",
    },
}
# These are read too, and go into `unit_price`.
_OF_A_PRICE: dict[str, Kind] = {"line_total": "number", "currency": "text"}
READ = {
    source: columns | _OF_A_PRICE if columns is _WORK_ORDER else columns
    for source, columns in COLUMNS.items()
}
# What all the lines of one order share.
OF_AN_ORDER = (
    *("work_order", "vehicle_id", "vehicle_type", "in_service_date", "vehicle_age", "date_in"),
    *("date_out", "odometer", "engine_hours", "fuel_litres", "job_type", "dealer", "customer"),
)
KINDS = {name: kind for columns in COLUMNS.values() for name, kind in columns.items()}
# The first of each names what a row is about.
REQUIRED: dict[Source, tuple[str, ...]] = {
    "roadside": ("vehicle_id", "date_in"),
    "service": ("vehicle_id", "date_in"),
    "vehicles": ("vehicle_id",),
    "stock": ("part_code",),
}

# Accepted beside the column's own name, best first. A word that could mean two things (Date,
# Cost, Model) is only ever suggested: see HINTS.
HEADERS: dict[str, tuple[str, ...]] = {
    "work_order": (
        "İş Emri No",
        "İş Emri Numarası",
        "İş Emri",
        "Work Order No",
        "Work Order Number",
        "WO No",
        "WO Number",
        "Repair Order",
        "Repair Order No",
        "RO Number",
        "Job No",
        "Job Number",
    ),
    "vehicle_id": (
        "Şasi No",
        "Şasi Numarası",
        "Şase No",
        "Şasi",
        "Chassis No",
        "VIN",
        "Chassis Number",
        "Plaka",
        "Plaka No",
        "Araç Plakası",
        "Plate No",
        "License Plate",
        "Number Plate",
        "Vehicle No",
        "Vehicle Number",
        "Araç No",
    ),
    "vehicle_type": ("Araç Tipi", "Araç Türü", "Araç Cinsi"),
    "in_service_date": ("Trafiğe Çıkış Tarihi", "İlk Tescil Tarihi", "First Registration"),
    "vehicle_age": ("Araç Yaşı",),
    "date_in": (
        "Giriş Tarihi",
        "Servis Giriş Tarihi",
        "Kabul Tarihi",
        "Açılış Tarihi",
        "İş Emri Tarihi",
        "Open Date",
        "Date Opened",
    ),
    "date_out": (
        "Çıkış Tarihi",
        "Servis Çıkış Tarihi",
        "Kapanış Tarihi",
        "Close Date",
        "Date Closed",
    ),
    "odometer": ("Kilometre", "Km", "Araç Km", "Giriş Km", "Kilometresi", "Odometer Reading"),
    "engine_hours": ("Motor Saati",),
    "fuel_litres": ("Yakıt Tüketimi", "Fuel Liters"),
    "part_code": (
        "Parça Kodu",
        "Parça No",
        "Part No",
        "Part Number",
        "Parça Numarası",
        "Malzeme Kodu",
        "Malzeme No",
        "Material Number",
        "Stok Kodu",
    ),
    "part_name": (
        "Parça Adı",
        "Parça Tanımı",
        "Parça Açıklaması",
        "Malzeme Adı",
        "Malzeme Tanımı",
        "Part Description",
        "Material Description",
    ),
    "part_group": ("Parça Grubu",),
    "position": ("Konum", "Pozisyon"),
    "quantity": ("Miktar", "Adet", "Qty"),
    "unit_price": ("Birim Fiyat", "Birim Fiyatı"),
    "job_type": (
        "İşlem Tipi",
        "İşlem Türü",
        "İş Tipi",
        "İş Türü",
        "İş Emri Tipi",
        "İş Emri Türü",
        "Bakım Tipi",
        "Bakım Türü",
        "Onarım Tipi",
        "Work Type",
        "Work Order Type",
        "Repair Type",
        "Maintenance Type",
    ),
    "line_type": ("Kalem Tipi", "Kalem Türü", "Satır Tipi"),
    "line_total": ("Tutar", "Satır Tutarı", "Kalem Tutarı", "Line Amount", "Extended Price"),
    "currency": ("Para Birimi", "Döviz Cinsi", "Döviz", "Currency Code"),
    "dealer": (
        "Bayi",
        "Bayi Adı",
        "Yetkili Servis",
        "Servis Adı",
        "Dealer Name",
        "Bayi Kodu",
        "Dealer Code",
    ),
    "customer": (
        "Müşteri",
        "Müşteri Adı",
        "Müşteri Ünvanı",
        "Customer Name",
        "Müşteri Kodu",
        "Customer No",
    ),
    "retired_date": (
        "Hizmetten Çıkış Tarihi",
        "Hurda Tarihi",
        "Emeklilik Tarihi",
        "Satış Tarihi",
        "Filodan Çıkış Tarihi",
        "Date Sold",
        "Sold Date",
        "Disposal Date",
    ),
    "on_hand": ("Eldeki Miktar", "Eldeki", "Stok Miktarı", "Mevcut", "Stok"),
    "on_order": ("Siparişteki Miktar", "Siparişteki", "Siparişte", "Sipariş Miktarı"),
    "lead_time_days": ("Tedarik Süresi", "Teslim Süresi", "Lead Time"),
    "depot": ("Depo", "Depo Adı", "Ambar", "Warehouse"),
}

# Fragments of folded headers from which a mapping is suggested.
HINTS: dict[str, tuple[str, ...]] = {
    "work_order": ("order", "ticket"),
    "vehicle_id": ("bus", "asset", "truck", "vehicle", "plate", "plaka", "equip"),
    "vehicle_type": ("model", "make"),
    "in_service_date": ("purchased", "registered", "commissioned"),
    "date_in": ("date", "opened", "tarih", "repairdate", "jobdate", "workdate", "servicedate"),
    "date_out": ("closed", "finished", "completed"),
    "odometer": ("mile", "odo", "kilomet", "meter"),
    "engine_hours": ("hours",),
    "part_code": ("sku", "malzeme"),
    "part_name": ("part", "component", "parca"),
    "position": ("side", "axle"),
    "unit_price": ("price", "cost", "fiyat"),
    "line_total": ("total", "amount", "tutar"),
    "job_type": ("jobtype", "ordertype", "servicetype", "servistipi", "servisturu"),
    "retired_date": ("retired", "sold", "scrapped"),
}
# A header with one of these is about something else, whatever hint it has.
_OF_LABOUR = ("labor", "labour", "iscilik")
_NOT_HINTS: dict[str, tuple[str, ...]] = {
    "date_in": ("production", "registration", "purchase", "birth", "uretim", "tescil"),
    "engine_hours": (*_OF_LABOUR, "down", "billed", "repair", "work"),
    "unit_price": (*_OF_LABOUR, "total", "toplam", "tow", "center", "centre"),
    "line_total": (*_OF_LABOUR, "tow"),
}

JOB_WORDS: dict[JobType, tuple[str, ...]] = {
    "failure": ("failure", "Arıza", "breakdown", "corrective"),
    "preventive": ("preventive", "Bakım", "preventative", "Periyodik Bakım", "Önleyici Bakım"),
    "accident": ("accident", "Kaza"),
}
