"""Computing a report and writing its file, for the command line and for Python."""

import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.jobs.runs import RunStore
from alm_dashboard.reports.contents import assemble
from alm_dashboard.reports.formats import FORMATS
from alm_dashboard.reports.plan import Plan
from alm_dashboard.reports.report import Report
from alm_engine.errors import refuse
from alm_engine.execution import runtime
from alm_engine.inputs.limits import MAX_FILE_BYTES


def _template(path: Path, suffix: str) -> bytes:
    from alm_dashboard.reports.template import opened  # the Office libraries load slowly

    place = f"template {path}"
    if suffix != ".pptx":
        raise refuse(place, f"is for a deck, and not for a {suffix} file")
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES)
    except OSError as error:
        raise refuse(place, f"cannot be read: {error.strerror}") from None
    opened(content, place)
    return content


@contextmanager
def writer(target: Path, place: str, template: Path | None = None) -> Iterator[Callable[[Report], object]]:
    """Refuses a bad target or template at once. An earlier report survives any failure."""
    if (kind := FORMATS.get(suffix := target.suffix.lower())) is None:
        raise refuse(place, "must end in one of " + ", ".join(FORMATS))
    design = _template(template, suffix) if template else None
    try:
        real = Path(os.path.realpath(target))
        if real.exists() and not (real.is_file() and os.access(real, os.W_OK)):
            raise refuse(place, "cannot be written: it is a folder or is write-protected")
        if template and real.exists() and real.samefile(template):
            raise refuse(place, "is the template, which would be lost; choose another name")
        draft = real.with_name(f".{secrets.token_hex(8)}.part")
        draft.touch(exist_ok=False)
    except OSError as error:
        raise refuse(place, f"cannot be written: {error.strerror}") from None
    try:
        yield lambda report: draft.write_bytes(kind.render(report, design))
        draft.replace(real)
    finally:
        draft.unlink(missing_ok=True)


def _finished(request: Request) -> Run:
    with suppress(OSError):  # without a history, every run is computed
        if stored := RunStore().get(request.key):
            return stored
    run = request.execute()
    with suppress(OSError):
        RunStore().put(run)
    return run


def unfinished(planned: Plan) -> list[Request]:
    requests = [step.request for step in planned.steps]
    with suppress(OSError):
        return [request for request in requests if request.key not in RunStore()]
    return requests


def computed(planned: Plan) -> Report:
    """Runs of the history serve again, and new ones are added to it."""
    runs, count = [], len(planned.steps)
    for position, step in enumerate(planned.steps):
        with runtime.stage(position / count, (position + 1) / count, step.title):
            runs.append(_finished(step.request))
    return assemble(planned, runs)
