"""A result as one HTML page that needs nothing else."""

from lochughes.visual.report.page import write_report

__all__ = ["write_report"]
