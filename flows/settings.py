"""fleetcare.toml: reading it, and writing a commented one."""

import difflib
import json
import textwrap
import tomllib
from typing import Any

from pydantic import ValidationError

from reports.mail.settings import EmailSettings
from reports.settings import ReportSettings
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.decisions.settings import PolicySettings
from transforms.errors import UsageError
from transforms.intake.settings import IntakeSettings
from transforms.life_models.settings import LifeSettings
from transforms.planning.settings import StockSettings, WorkshopSettings
from transforms.ranking.settings import RankingSettings
from transforms.reading.settings import InputSettings
from transforms.section import Section
from transforms.workspace import Workspace


class Settings(Section):
    input: InputSettings = InputSettings()
    intake: IntakeSettings = IntakeSettings()
    usage: UsageSettings = UsageSettings()
    cleaning: CleaningSettings = CleaningSettings()
    ranking: RankingSettings = RankingSettings()
    life: LifeSettings = LifeSettings()
    policy: PolicySettings = PolicySettings()
    workshop: WorkshopSettings = WorkshopSettings()
    stock: StockSettings = StockSettings()
    report: ReportSettings = ReportSettings()
    email: EmailSettings = EmailSettings()


def load_settings(workspace: Workspace) -> Settings:
    path = workspace.settings_file
    if not path.is_file() and not workspace.inbox.is_dir():
        raise UsageError(f"{workspace.root} is not a workspace. Make one with `fleetcare init`.")
    try:
        text = path.read_text(encoding="utf-8-sig") if path.is_file() else ""
        settings = Settings.model_validate(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise UsageError(f"{path}: {error}") from error
    except ValidationError as error:
        raise UsageError(f"{path}: " + "; ".join(map(_explain, error.errors()))) from error
    if settings.email.host and not settings.email.to:
        raise UsageError(f"{path}: email.host is set, so email.to needs an address.")
    return settings


def _explain(error: Any) -> str:
    key = ".".join(map(str, error["loc"]))
    if error["type"] != "extra_forbidden":
        return f"{key}: {error['msg']}"
    known = [f"{name}.{one}" for name, section in Settings() for one in type(section).model_fields]
    nearest = difflib.get_close_matches(key, [*known, *Settings.model_fields], 1, 0)[0]
    return f"{key} is not a setting. Did you mean {nearest}?"


def commented_settings() -> str:
    lines = ["# Every key is optional. Take the # off a line to change its default."]
    for name, section in Settings():
        lines += ["", f"[{name}]"]
        values = section.model_dump(mode="json")
        for key, field in type(section).model_fields.items():
            lines += [f"## {line}" for line in textwrap.wrap(field.description or "", 96)]
            lines.append(f"# {key} = {_toml(values[key])}".rstrip())
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(one)}" for key, one in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return "" if value is None else json.dumps(value, ensure_ascii=False)
