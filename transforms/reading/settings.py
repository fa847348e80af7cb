"""How exports are read."""

from typing import Literal

from transforms.section import Section

Column = Literal[
    "work_order", "vehicle_id", "vehicle_type", "in_service_date", "vehicle_age", "date_in",
    "date_out", "odometer", "engine_hours", "fuel_litres", "part_code", "part_name", "part_group",
    "position", "quantity", "unit_price", "job_type", "retired_date", "on_hand", "on_order",
    "lead_time_days",
]  # fmt: skip


class InputSettings(Section):
    """How exports are read."""

    date_order: Literal["dmy", "mdy"] | None = None
    """Unset: dotted dates are day-first, and a column that could be either is refused."""
    decimal_mark: Literal[",", "."] | None = None
    """Decides a column of numbers that could be read either way."""
    columns: dict[Column, str] = {}
    """Your own headers, such as { vehicle_id = "Bus" }."""
    keep: dict[str, list[str]] = {}
    """Load only these rows, by the file's own header, such as { Action = ["Replace"] }."""
    patterns: dict[Literal["vehicles", "stock", "roadside"], list[str]] = {}
    """File names of a kind of export, in place of the built-in ones: { roadside = ["tow*"] }."""
