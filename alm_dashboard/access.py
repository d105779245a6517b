"""Who may reach the dashboard: checks of Host and Origin, and a password off the loopback address."""

import hmac
import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlsplit

from flask import Flask, Response, request

from alm_engine.errors import refuse

PASSWORD_VARIABLE = "SOLVENCY_LAB_PASSWORD"
HOSTS_VARIABLE = "SOLVENCY_LAB_HOSTS"
HEALTH_PATH = "/health"
_HEADERS = {
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Content-Security-Policy": "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'",
}


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    return name == "localhost" or bool((address := _address(name)) and address.is_loopback)


def _host_name(netloc: str) -> str:
    try:
        return urlsplit(f"//{netloc}").hostname or ""
    except ValueError:
        return ""


@dataclass(frozen=True)
class Access:
    listening_on: str = "127.0.0.1"
    password: str = ""
    names: Sequence[str] = ()  # host names by which users reach the server

    def __post_init__(self) -> None:
        if not self.password and not is_loopback(self.listening_on):
            raise refuse(
                "--host", f"{self.listening_on} is open to other machines: set a password in {PASSWORD_VARIABLE}"
            )
        if not self.password and self.names:
            raise refuse(
                HOSTS_VARIABLE, f"opens the dashboard to other machines: set a password in {PASSWORD_VARIABLE}"
            )

    def _knows(self, name: str) -> bool:
        """A foreign site can point its own name at this server, but it cannot be served from a bare address."""
        is_address = _address(name) is not None and not is_loopback(self.listening_on)
        return is_loopback(name) or is_address or name in (self.listening_on.lower(), *self.names)

    def refusal(self) -> Response | None:
        """For the current request."""
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if not self._knows(_host_name(host)):
            return Response(f"Unknown host name. List it in {HOSTS_VARIABLE}.", 400, mimetype="text/plain")
        if origin is not None:
            source = origin.partition("://")[2]
            if source.lower() != host.lower() and _host_name(source) not in self.names:
                return Response("Requests from other sites are refused.", 403, mimetype="text/plain")
        given = (request.authorization.password if request.authorization else None) or ""
        if (
            self.password
            and request.path != HEALTH_PATH
            and not hmac.compare_digest(given.encode(), self.password.encode())
        ):
            challenge = {"WWW-Authenticate": 'Basic realm="Solvency Lab", charset="UTF-8"'}
            return Response("A password is needed. Any user name will do.", 401, challenge, mimetype="text/plain")
        return None

    def guard(self, server: Flask) -> None:
        """Call it before Dash adds its own request handlers, so that this one comes first."""

        def add_headers(response: Response) -> Response:
            response.headers.update(_HEADERS)
            return response

        server.before_request(self.refusal)
        server.after_request(add_headers)
