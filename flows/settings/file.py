"""fleetcare.toml: reading it, and writing a commented one."""

import json
import textwrap
from collections.abc import Mapping, Sequence

from flows.settings.running import DaskSettings, ScheduleSettings
from reports.mail.settings import EmailSettings
from reports.settings import ReportSettings
from transforms.base.errors import UsageError
from transforms.base.part_settings import PartSettings
from transforms.base.section import Section
from transforms.cleaning.money_settings import MoneySettings
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.costs.settings import TargetSettings
from transforms.intake.settings import IntakeSettings
from transforms.life_models.settings import LifeSettings
from transforms.planning.settings import WorkshopSettings
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.ranking.settings import RankingSettings
from transforms.reading.settings import InputSettings
from transforms.reading.toml_file import TomlFile
from transforms.reading.units import CURRENCY_MARKS, SUMS, Units, currency_code, unit_in_header
from transforms.warehouse.settings import WarehouseSettings
from transforms.workspace import Workspace


class Settings(Section):
    """All of fleetcare.toml, with one field for each section."""

    input: InputSettings = InputSettings()
    intake: IntakeSettings = IntakeSettings()
    usage: UsageSettings = UsageSettings()
    cleaning: CleaningSettings = CleaningSettings()
    ranking: RankingSettings = RankingSettings()
    life: LifeSettings = LifeSettings()
    parts: dict[str, PartSettings] = {}
    policy: PolicySettings = PolicySettings()
    workshop: WorkshopSettings = WorkshopSettings()
    stock: StockSettings = StockSettings()
    money: MoneySettings = MoneySettings()
    targets: TargetSettings = TargetSettings()
    warehouse: WarehouseSettings = WarehouseSettings()
    report: ReportSettings = ReportSettings()
    email: EmailSettings = EmailSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    dask: DaskSettings = DaskSettings()

    @property
    def units(self) -> Units:
        """What prices, odometer readings and times are converted to."""
        return Units(self.report.currency, self.usage.distance_unit, self.schedule.timezone)


def check_is_workspace(workspace: Workspace) -> None:
    """Raise UsageError if the folder has neither settings nor an inbox."""
    if not workspace.settings_file.is_file() and not workspace.inbox.is_dir():
        raise UsageError(f"{workspace.root} is not a workspace. Make one with `fleetcare init`.")


def load_settings(workspace: Workspace) -> Settings:
    """Read a workspace's settings. A mistake in them raises UsageError, naming its line."""
    check_is_workspace(workspace)
    path = workspace.settings_file
    return _in_named_currency(TomlFile(path).parse(Settings)) if path.is_file() else Settings()


def _in_named_currency(settings: Settings) -> Settings:
    """With no currency or rate given, the report is in the one that the sums' own headers name.

    A sum that names none is still taken for lira, so it can never pass for the other currency.
    """
    reading, report = settings.input, settings.report
    if "currency" in report.model_fields_set or reading.currency or reading.exchange_rates:
        return settings
    given = (reading.columns.get(column, []) for column in SUMS)
    headers = [one for own in given for one in ([own] if isinstance(own, str) else own)]
    codes = {currency_code(unit_in_header(header, CURRENCY_MARKS) or "TL") for header in headers}
    if len(codes) != 1 or codes == {"TRY"} or reading.files:
        return settings
    return settings.model_copy(
        update={
            "input": reading.model_copy(update={"currency": report.currency}),
            "report": report.model_copy(update={"currency": codes.pop()}),
        }
    )


def commented_settings() -> str:
    """The text of a fleetcare.toml that explains every key and leaves each at its default."""
    return commented_with({})


def commented_with(given: Mapping[str, Sequence[str]]) -> str:
    """`given` has the lines that stand for a `section.key`. A table's go at its section's end."""
    lines = ["# Every key is optional. Take the # off a line to change its default."]
    for name, section in Settings():
        if name == "parts":
            lines += ["", "## One table for each part that you know more of than the records show."]
            lines.append('# [parts."0400-01"]')
            section = PartSettings()
        else:
            lines += ["", f"[{name}]"]
        values = section.model_dump(mode="json")
        tables = []
        for key, field in type(section).model_fields.items():
            manual = [f"## {line}" for line in textwrap.wrap(field.description or "", 96)]
            own = given.get(f"{name}.{key}")
            if own and isinstance(values[key], dict):
                tables += ["", f"[{name}.{key}]", *manual, *own]
            else:
                lines += [*manual, *(own or [f"# {key} = {_toml(values[key])}".rstrip()])]
        lines += tables
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return "" if value is None else json.dumps(value, ensure_ascii=False)
