"""The dashboard, the command line and the reports. Only the names in `__all__` are a public Python interface."""

from alm_dashboard.notebook import charts, report

__all__ = ["charts", "report"]
