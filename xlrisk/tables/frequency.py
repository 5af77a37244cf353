"""How far apart a table's dates are, and what one such step is called."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

# The least and the most days of a usual step. A weekend with a holiday makes four.
_STEPS = {"daily": (1, 4), "weekly": (5, 9), "monthly": (26, 35), "quarterly": (85, 97), "yearly": (355, 375)}
_PERIODS = {None: "day", "daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter", "yearly": "year"}


def frequency_of(dates: NDArray[np.datetime64] | None) -> str | None:
    """Of dates in order."""
    if dates is None or len(dates) < 2:
        return None
    step = np.median(np.diff(dates).astype(int))
    return next((name for name, (least, most) in _STEPS.items() if least <= step < most + 1), "irregular")


def period_of(frequency: str | None) -> str:
    """Rows without dates are taken for days."""
    return _PERIODS.get(frequency, "period")
