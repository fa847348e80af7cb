"""The settings that Prefect reads when it is imported."""

import os

_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
_DEFAULTS = {
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    "PYTHONSAFEPATH": "1",  # its processes must not import from the current folder
}
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def prepare_prefect(**defaults: str) -> None:
    os.environ.update({**_DEFAULTS, **defaults, **os.environ, **_NO_TELEMETRY})
    # httpx would send the calls to a server on this machine to the company's proxy.
    named = (os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or "").split(",")
    direct = "*" if "*" in named else ",".join(filter(None, dict.fromkeys([*named, *_LOOPBACK])))
    os.environ.update(no_proxy=direct, NO_PROXY=direct)
