"""Travel times from costs. Knows nothing of people."""

from lochughes.eikonal.solver import Eikonal

__all__ = ["Eikonal"]
