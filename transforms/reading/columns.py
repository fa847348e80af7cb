"""The columns that each kind of export can have."""

# Name: type and built-in Turkish header.
COLUMNS = {
    "work_order": ("text", "İş Emri No"),
    "vehicle_id": ("text", "Şasi No"),
    "vehicle_type": ("text", "Araç Tipi"),
    "in_service_date": ("date", "Trafiğe Çıkış Tarihi"),
    "vehicle_age": ("measure", "Araç Yaşı"),
    "date_in": ("date", "Giriş Tarihi"),
    "date_out": ("date", "Çıkış Tarihi"),
    "odometer": ("number", "Kilometre"),
    "engine_hours": ("measure", "Motor Saati"),
    "fuel_litres": ("measure", "Yakıt Tüketimi"),
    "part_code": ("text", "Parça Kodu"),
    "part_name": ("text", "Parça Adı"),
    "part_group": ("text", "Parça Grubu"),
    "position": ("text", "Konum"),
    "quantity": ("measure", "Miktar"),
    "unit_price": ("number", "Birim Fiyat"),
    "job_type": ("job", "İşlem Tipi"),
    "retired_date": ("date", "Hizmetten Çıkış Tarihi"),
    "on_hand": ("number", "Eldeki Miktar"),
    "on_order": ("number", "Siparişteki Miktar"),
    "lead_time_days": ("number", "Tedarik Süresi"),
}
ORDER_COLUMNS = tuple(COLUMNS)[:17]
SOURCE_COLUMNS = {
    "roadside": ORDER_COLUMNS,
    "service": ORDER_COLUMNS,
    "vehicles": ("vehicle_id", "vehicle_type", "in_service_date", "retired_date"),
    "stock": ("part_code", "on_hand", "on_order", "lead_time_days"),
}
REQUIRED = {
    "roadside": ("vehicle_id", "date_in"),
    "service": ("vehicle_id", "date_in"),
    "vehicles": ("vehicle_id",),
    "stock": ("part_code",),
}
NAME_PATTERNS = {
    "vehicles": ["vehicles*", "araclar*"],
    "stock": ["stock*", "stok*"],
    "roadside": ["roadside*", "yol*"],
}
