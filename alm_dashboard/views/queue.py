"""Jobs in words."""

from alm_dashboard.jobs.job import Job
from alm_dashboard.jobs.timings import in_words
from alm_engine.execution.runtime import COMPILING
from alm_engine.inputs.typed import counted

WORTH_SAYING = 5  # seconds


def stage(job: Job) -> str:
    if job.parked:
        return "Interrupted; goes on when its page asks again"
    if job.paused:
        return "Giving way to a shorter calculation"
    if job.ahead and not job.label:
        return f"Waiting behind {counted(job.ahead, 'other calculation')}"
    return job.label or f"Calculating: {job.title.lower()}"


def time_left(job: Job) -> str:
    if job.seconds_left < WORTH_SAYING or job.label == COMPILING:
        return ""
    words = in_words(job.seconds_left)
    return f"about {words} left" if job.state == "running" else f"will take about {words}"


def doing(job: Job) -> str:
    return " · ".join(filter(None, (stage(job), time_left(job))))
