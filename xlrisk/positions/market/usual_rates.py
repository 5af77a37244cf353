"""Exchange rates that history never had: above all, one that is headed the wrong way round."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np

from xlrisk.errors import InputError
from xlrisk.notes import Note, warning
from xlrisk.positions.market.calendar import Track
from xlrisk.positions.market.currencies import Pair, national_pair
from xlrisk.positions.market.history import History
from xlrisk.tables.currencies import NATIONAL

# From each year on, the fewest and the most units that a dollar bought, rounded outwards. A currency that was
# redenominated or hyperinflated is listed only from after that.
_RANGES = {
    1971: """AUD 0.66 2.1, CAD 0.9 1.62, CHF 0.72 4.4, DKK 4.6 12.5, GBP 0.37 0.97, HKD 4.5 8.8, INR 7 98, JPY 75 360,
        KRW 300 2000, MYR 2.1 4.8, NOK 4.6 11.8, NZD 0.66 2.6, SEK 3.8 11.5, SGD 1.19 3.1, THB 20 57, TWD 24 41,
        USD 1 1, ZAR 0.66 20, CNY 1.4 8.8, CNH 6 7.5, AED 3.6 4.8, SAR 3.2 4.6, QAR 3.6 4.8""",
    1990: """AUD 0.9 2.1, CHF 0.72 1.83, EUR 0.62 1.22, GBP 0.47 0.97, JPY 75 165, NZD 1.13 2.6, SGD 1.19 1.95,
        ZAR 2.5 20, CNY 4.7 8.8, PHP 22 65, IDR 1700 18500, HUF 58 445, CZK 14 43, ISK 53 250, KWD 0.26 0.32""",
    2000: """BRL 1.5 6.3, MXN 8.9 26, PLN 2 5.1, RON 1.8 5.2, ILS 2.8 5, RUB 23 150, TRY 0.5 52, BGN 1.2 2.4,
        CLP 430 1060, COP 1650 5150, PEN 2.5 4.2, VND 14000 26500, EGP 3.4 55, PKR 51 310, UAH 4.5 45, NGN 98 1750,
        ARS 0.99 1550, KES 61 165, MAD 7.2 12.1, HRK 4.5 9.3""",
}
# No rarer currency is dearer than the Kuwaiti dinar. Earlier rates may be restated in a later unit.
_DEAREST, _LAST_REDENOMINATION = 0.3, 2022
_ROOM = 1.25  # For a currency that sets a record.
_LARGEST_STEP = 1.5


@cache
def _ranges(year: int) -> dict[str, tuple[float, float]]:
    entries = (entry.split() for since, text in _RANGES.items() if since <= year for entry in text.split(","))
    rarer = dict.fromkeys(NATIONAL, (_DEAREST, 1e9)) if year >= _LAST_REDENOMINATION else {}
    return rarer | {code: (float(least), float(most)) for code, least, most in entries}


def _judged(history: History) -> Iterator[tuple[Track, Pair, float, float]]:
    """Each rate whose two currencies are listed, with the least and the most that it can have been."""
    ranges = _ranges(history.as_of.year)
    for track in history.positive:
        if (pair := national_pair(track.name)) and ranges.keys() >= set(pair):
            first, second = ranges[pair[0]], ranges[pair[1]]
            yield track, pair, second[0] / first[1], second[1] / first[0]


def refuse_upside_down(history: History) -> None:
    """A rate that has drifted out of its range, with no leap, may be real."""
    for track, (first, second), least, most in _judged(history):
        levels = track.levels[track.levels > 0]
        if least / _ROOM <= track.price <= most * _ROOM or not least / _ROOM <= 1 / track.price <= most * _ROOM:
            continue
        inside = np.flatnonzero((levels >= least) & (levels <= most))
        if not len(inside) or np.abs(np.diff(np.log(levels[inside[-1] :]))).max() > np.log(_LARGEST_STEP):
            raise InputError(
                f"{track.name} is {track.price:.6g} on {history.price_date(track.name)}, but one {first} has never "
                f"been worth that many {second}",
                cure=f"if that is {first} to one {second}, head the series {second}{first}",
            )


def odd_rates(history: History) -> Iterator[Note]:
    for track, (first, second), least, most in _judged(history):
        room = 1.0 if least <= 1 / track.price <= most else _ROOM**3
        if not least / room <= track.price <= most * room:
            text = f"{track.name} is read as {track.price:.6g} {second} to one {first}, which is outside the range"
            yield warning("units", f"{text} of that rate's history; check its heading and its unit.", track.name)
