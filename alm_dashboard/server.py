"""The Dash application, and serving it."""

import logging
import os
import re
import signal
import sys
from pathlib import Path

import dash
import waitress
from flask import Flask

from alm_dashboard import uploads
from alm_dashboard.access import HEALTH_PATH, HOSTS_VARIABLE, PASSWORD_VARIABLE, Access
from alm_dashboard.jobs.manager import QueueManager
from alm_dashboard.jobs.supervisor import Supervisor
from alm_dashboard.ui import shell
from alm_dashboard.ui.state import notify
from alm_engine.errors import refuse
from alm_engine.inputs.limits import MAX_FILE_BYTES, MAX_MODEL_BYTES

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8050
PREFIX_VARIABLE = "SOLVENCY_LAB_PREFIX"
MAX_REQUEST_BYTES = MAX_FILE_BYTES + MAX_MODEL_BYTES
THREADS = 200  # most of them only wait for a job
CONNECTIONS = 500  # a browser keeps six open; Windows can watch 512
OPEN_FILES = 4096  # beside the connections, each thread has the caches' files open
REACT_VERSION = "19.2.4"  # dash-mantine-components 3 needs it, and Dash has no public switch
log = logging.getLogger(__name__)


def _resource(name: str) -> str:
    """A wheel carries `pages` and `assets` inside this package; a checkout has them beside it."""
    inside = Path(__file__).parent / name
    return str(inside if inside.is_dir() else inside.parent.parent / name)


def _report_error(error: Exception) -> None:
    log.error("A callback failed", exc_info=error)
    notify(f"{type(error).__name__}: {error}", "Something went wrong. Your inputs are kept.", failed=True)


def checked_prefix(given: str) -> str:
    """With a slash at each end."""
    parts = [part for part in given.split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise refuse("--prefix", f"must be a path such as /lab/, of letters, digits, '-' and '_', and is '{given}'")
    return "/".join(["", *parts, ""])


def _allow_open_files() -> None:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < OPEN_FILES:  # a negative limit is none
            resource.setrlimit(resource.RLIMIT_NOFILE, (OPEN_FILES if hard < 0 else min(OPEN_FILES, hard), hard))


def create_app(access: Access | None = None, prefix: str = "/") -> dash.Dash:
    """Pages register their callbacks on import, so call this once in a process."""
    dash._dash_renderer._set_react_version(REACT_VERSION)
    server = Flask(__name__, static_folder=None)
    (access or Access()).guard(server)
    server.add_url_rule(uploads.ROUTE, view_func=uploads.receive, methods=["POST"])
    app = dash.Dash(
        __name__,
        server=server,
        use_pages=True,
        pages_folder=_resource("pages"),
        assets_folder=_resource("assets"),
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",
        title="Solvency Lab",
        update_title=None,
        suppress_callback_exceptions=True,
        include_pages_meta=False,
        background_callback_manager=QueueManager(),
        on_error=_report_error,
        enable_mcp=False,
        health_endpoint=HEALTH_PATH.lstrip("/"),
    )
    icon = f'<link rel="icon" href="{app.get_asset_url("icon.svg")}">'
    app.index_string = app.index_string.replace("{%favicon%}", icon).replace("<html>", '<html lang="en">')
    app.layout = shell.layout
    return app


def serve(host: str = DEFAULT_HOST, port: int = DEFAULT_PORT, scheduler: str | None = None, prefix: str = "") -> None:
    """A request may come with the prefix or without it, so a proxy need not take it off."""
    prefix = checked_prefix(prefix or os.environ.get(PREFIX_VARIABLE, ""))
    _allow_open_files()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    names = os.environ.get(HOSTS_VARIABLE, "").lower().replace(",", " ").split()
    app = create_app(Access(host, os.environ.get(PASSWORD_VARIABLE, ""), names), prefix)
    try:
        server = waitress.create_server(
            app.server,
            host=host,
            port=port,
            threads=THREADS,
            connection_limit=CONNECTIONS,
            asyncore_use_poll=True,
            max_request_body_size=MAX_REQUEST_BYTES,
            url_prefix=prefix.rstrip("/"),
        )
    except (OSError, ValueError) as error:
        raise refuse("--host, --port", f"cannot listen on {host}:{port}: {error}") from None
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a container's stop is a Ctrl+C
    supervisor = Supervisor(scheduler)
    supervisor.start()
    shown = f"[{host}]" if ":" in host else host
    print(f"Solvency Lab is at http://{shown}:{port}{prefix} (Ctrl+C stops it)", flush=True)
    try:
        server.run()
    finally:
        supervisor.stop()
