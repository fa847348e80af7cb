"""Which certificates the mail server and the token server may show."""

import ssl
from typing import Any

from requests.adapters import HTTPAdapter

from reports.mail.errors import NotSent
from reports.mail.settings import EmailSettings


def tls_context(settings: EmailSettings) -> ssl.SSLContext:
    """It trusts what the system trusts, and `ca_file` too."""
    context = ssl.create_default_context()
    try:
        if settings.ca_file:
            context.load_verify_locations(settings.ca_file)
    except OSError as error:
        raise NotSent(f"email.ca_file {settings.ca_file} cannot be used: {error}") from error
    return context


class TrustingAdapter(HTTPAdapter):
    """By itself, requests knows only its own bundle, which lacks a company's authority."""

    def __init__(self, context: ssl.SSLContext) -> None:
        self._context = context
        super().__init__()

    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, ssl_context=self._context, **options)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        return super().proxy_manager_for(proxy, ssl_context=self._context, **options)
