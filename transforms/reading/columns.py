"""The canonical columns of each kind of file, and the words that exports use for them."""

from typing import Literal

Source = Literal["roadside", "service", "vehicles", "stock"]
JobType = Literal["failure", "preventive", "accident"]
Kind = Literal["text", "date", "number", "job"]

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
}
COLUMNS: dict[Source, dict[str, Kind]] = {
    "roadside": _WORK_ORDER,
    "service": _WORK_ORDER,
    "vehicles": {
        "vehicle_id": "text",
        "vehicle_type": "text",
        "in_service_date": "date",
        "retired_date": "date",
    },
    "stock": {
        "part_code": "text",
        "on_hand": "number",
        "on_order": "number",
        "lead_time_days": "number",
    },
}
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
    ),
    "vehicle_id": ("Şasi No", "Şasi Numarası", "Şase No", "Şasi", "Chassis No", "VIN"),
    "vehicle_type": ("Araç Tipi", "Araç Türü"),
    "in_service_date": ("Trafiğe Çıkış Tarihi",),
    "vehicle_age": ("Araç Yaşı",),
    "date_in": ("Giriş Tarihi",),
    "date_out": ("Çıkış Tarihi",),
    "odometer": ("Kilometre", "Km"),
    "engine_hours": ("Motor Saati",),
    "fuel_litres": ("Yakıt Tüketimi", "Fuel Liters"),
    "part_code": ("Parça Kodu", "Parça No", "Part No", "Part Number"),
    "part_name": ("Parça Adı",),
    "part_group": ("Parça Grubu",),
    "position": ("Konum",),
    "quantity": ("Miktar", "Adet", "Qty"),
    "unit_price": ("Birim Fiyat", "Birim Fiyatı"),
    "job_type": ("İşlem Tipi", "İşlem Türü"),
    "retired_date": ("Hizmetten Çıkış Tarihi", "Hurda Tarihi", "Emeklilik Tarihi"),
    "on_hand": ("Eldeki Miktar", "Eldeki", "Stok Miktarı", "Mevcut", "Stok"),
    "on_order": ("Siparişteki Miktar", "Siparişteki", "Siparişte", "Sipariş Miktarı"),
    "lead_time_days": ("Tedarik Süresi", "Teslim Süresi", "Lead Time"),
}

# Fragments of folded headers from which a mapping is suggested.
HINTS: dict[str, tuple[str, ...]] = {
    "work_order": ("order", "ticket"),
    "vehicle_id": ("bus", "asset", "truck", "vehicle", "plate", "plaka", "equipment"),
    "vehicle_type": ("model", "make"),
    "in_service_date": ("purchased", "registered", "commissioned"),
    "date_in": ("date", "opened", "tarih"),
    "date_out": ("closed", "finished", "completed"),
    "odometer": ("mile", "odo", "kilomet"),
    "engine_hours": ("hours",),
    "part_code": ("sku", "malzeme"),
    "part_name": ("part", "component", "parca"),
    "position": ("location", "side"),
    "unit_price": ("price", "cost", "fiyat"),
    "retired_date": ("retired", "sold", "scrapped"),
}

JOB_WORDS: dict[JobType, tuple[str, ...]] = {
    "failure": ("failure", "Arıza", "breakdown", "corrective"),
    "preventive": ("preventive", "Bakım", "preventative", "Periyodik Bakım", "Önleyici Bakım"),
    "accident": ("accident", "Kaza"),
}
