"""Who may use the Prefect server that `serve` starts.

Whoever can edit a deployment can run code in a process that holds the mail password.
"""

import os
import secrets
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from flows.settings.running import ScheduleSettings
from transforms.workspace import Workspace

OPEN_SERVER = (
    "The Prefect server asks for no login, so any user of this machine can make it run code. "
    "Set schedule.server_login = true, and start `serve` again."
)
_SERVER, _CLIENT = "PREFECT_SERVER_API_AUTH_STRING", "PREFECT_API_AUTH_STRING"


def login_file(workspace: Workspace) -> Path:
    return workspace.prefect_home / "login"


def is_open(workspace: Workspace, schedule: ScheduleSettings) -> bool:
    """Whether the workspace has had a server of its own, which is to go without a login.

    One that was served before logins stays open until it is told otherwise, for its scripts' sake.
    """
    with suppress(OSError):
        served = (workspace.prefect_home / "prefect.db").exists()
        if schedule.server_login is None:
            return served and not login_file(workspace).exists()
        return served and not schedule.server_login
    return False


def guard_server(workspace: Workspace, schedule: ScheduleSettings, port: int) -> str:
    """Set the environment for the server and its clients. Returns what to tell the operator."""
    origins = ",".join(f"http://{host}:{port}" for host in ("127.0.0.1", "localhost"))
    os.environ.setdefault("PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS", origins)
    if own := os.environ.get(_SERVER):
        os.environ.setdefault(_CLIENT, own)
        _keep(login_file(workspace), own)
    elif schedule.server_login is False or is_open(workspace, schedule):
        return f"Warning: {OPEN_SERVER}"
    else:
        path = login_file(workspace)
        kept = path.read_text("utf-8").strip() if path.exists() else ""
        os.environ[_SERVER] = os.environ[_CLIENT] = kept or f"fleetcare:{secrets.token_urlsafe(24)}"
        _keep(path, os.environ[_SERVER])
    return f"To log in, use the line in {login_file(workspace)}. Scripts take it as {_CLIENT}."


def use_own_login(workspace: Workspace) -> None:
    """Let a run by hand use the workspace's own server. No other machine is sent the secret."""
    host = urlsplit(os.environ.get("PREFECT_API_URL", "")).hostname
    if host in ("127.0.0.1", "localhost"):
        with suppress(OSError):
            os.environ.setdefault(_CLIENT, login_file(workspace).read_text("utf-8").strip())


def _keep(path: Path, secret: str) -> None:
    path.touch(0o600)
    path.chmod(0o600)
    path.write_text(f"{secret}\n", "utf-8")
