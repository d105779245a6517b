"""The Dash application, and serving it."""

import logging
import os
import signal
from pathlib import Path

import dash
import waitress
from flask import Flask

from alm_dashboard.access import HEALTH_PATH, HOSTS_VARIABLE, PASSWORD_VARIABLE, Access
from alm_dashboard.jobs.manager import QueueManager
from alm_dashboard.jobs.supervisor import Supervisor
from alm_dashboard.ui import shell
from alm_dashboard.ui.state import notify
from alm_engine.errors import refuse
from alm_engine.inputs.limits import MAX_FILE_BYTES, MAX_MODEL_BYTES

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8050
MAX_REQUEST_BYTES = MAX_FILE_BYTES * 4 // 3 + MAX_MODEL_BYTES  # the largest upload in base 64, beside a model
THREADS = 32  # most of them only wait for a job
REACT_VERSION = "19.2.4"  # dash-mantine-components 3 needs it, and Dash has no public switch
log = logging.getLogger(__name__)


def _resource(name: str) -> str:
    """A wheel carries `pages` and `assets` inside this package; a checkout has them beside it."""
    inside = Path(__file__).parent / name
    return str(inside if inside.is_dir() else inside.parent.parent / name)


def _report_error(error: Exception) -> None:
    log.error("A callback failed", exc_info=error)
    notify(f"{type(error).__name__}: {error}", "Something went wrong. Your inputs are kept.", failed=True)


def create_app(access: Access | None = None) -> dash.Dash:
    """Pages register their callbacks on import, so call this once in a process."""
    dash._dash_renderer._set_react_version(REACT_VERSION)
    server = Flask(__name__, static_folder=None)
    (access or Access()).guard(server)
    app = dash.Dash(
        __name__,
        server=server,
        use_pages=True,
        pages_folder=_resource("pages"),
        assets_folder=_resource("assets"),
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


def serve(host: str = DEFAULT_HOST, port: int = DEFAULT_PORT, scheduler: str | None = None) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    names = os.environ.get(HOSTS_VARIABLE, "").lower().replace(",", " ").split()
    app = create_app(Access(host, os.environ.get(PASSWORD_VARIABLE, ""), names))
    try:
        server = waitress.create_server(
            app.server, host=host, port=port, threads=THREADS, max_request_body_size=MAX_REQUEST_BYTES
        )
    except (OSError, ValueError) as error:
        raise refuse("--host, --port", f"cannot listen on {host}:{port}: {error}") from None
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a container's stop is a Ctrl+C
    supervisor = Supervisor(scheduler)
    supervisor.start()
    shown = f"[{host}]" if ":" in host else host
    print(f"Solvency Lab is at http://{shown}:{port}/ (Ctrl+C stops it)", flush=True)
    try:
        server.run()
    finally:
        supervisor.stop()
