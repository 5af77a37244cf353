"""What dates, months and missing values are called, in the major languages."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

from xlrisk.tables.cells import Cell


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A heading without case, accents, punctuation or spaces."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold().replace("ı", "i")) if c.isalnum())


def keys(words: str) -> frozenset[str]:
    return frozenset(key(word) for word in words.split())


DATE_WORDS = keys(
    """date dates day time datetime timestamp period tradedate tradingday pricedate asof asofdate navdate
    observationdate timeperiod exchangedate effectivedate dtyyyymmdd opentime datum tag zeit handelstag fecha
    día data jour séance dato päivämäärä tarih дата 日期 交易日期 时间 時間 日付 年月日 날짜 일자 ngày tanggal waktu
    datadate caldt yyyymmdd yyyymm trddt tradingdate valuedate businessdate month yearmonth monat mois mes
    mese quarter week datetimeutc unixtime unix dátum päivä pvm ημερομηνία תאריך تاريخ تاریخ วันที่ 净值日期
    交易日 データ日付 基準日 기준일 年月"""
)
# These head a date in some tables, and in others only a part of one.
CALENDAR_WORDS = keys(
    """time day period tag zeit día jour 时间 時間 week weekday dayofweek dayofyear month monat mois mes mese mon
    quarter qtr year yr yyyy jahr année año ano anno 年 月 日 hour minute"""
)
DATE_PARTS = (
    keys("year yr yy yyyy jahr année año ano anno jaar år rok год yıl tahun năm 年 年份 년"),
    keys("month mon mo mm mth monat mois mes mese maand månad miesiąc месяц ay bulan tháng 月 月份 월"),
    keys("day dd dy d tag jour día giorno dag dzień день gün hari 日 일"),
)
COUNTER_WORDS = keys("rownames row index id no nr n obs unnamed0 序号 sno srno stt t record")
_MISSING = frozenset(
    r""". .. ... - -- --- – — ? * x na n/a n.a. n.a nan null none nil nd n/d n.d. n.v. k.a. missing nat <na> \n
    closed holiday n.d s/d s/e n/e""".split()
)
# As they are usually written, for replacing them in a whole column at once.
MISSING_SPELLINGS = frozenset(["", "NaN", "None", "#N/A", "#N/A N/A", *_MISSING, *map(str.upper, _MISSING)])
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari январь января styczeń stycznia ocak leden ianuarie",
    "february februar février febrero febbraio fevereiro februari февраль февраля luty lutego şubat únor",
    "march märz mrz maerz mars marzo março maart mrt март марта marzec marca mart maret marts březen március",
    "april avril abril aprile апрель апреля kwiecień kwietnia nisan duben aprilie",
    "may mai mayo maggio maio mei maj май мая maja mayıs květen május",
    "june juni juin junio giugno junho июнь июня czerwiec czerwca haziran červen június iunie",
    "july juli juillet julio luglio julho июль июля lipiec lipca temmuz červenec július iulie",
    "august août agosto augustus augusti август августа sierpień sierpnia ağustos agustus agt srpen",
    "september septembre septiembre settembre setembro сентябрь сентября wrzesień września eylül září szeptember",
    "october oktober octobre octubre ottobre outubro октябрь октября październik października ekim říjen",
    "november novembre noviembre novembro ноябрь ноября listopad listopada kasım nopember noiembrie",
    "december dezember décembre diciembre dicembre dezembro декабрь декабря grudzień grudnia aralık desember prosinec",
)


WEEKDAYS = keys("mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday mo di mi do fr")


def _months() -> dict[str, int]:
    """Each name, and each abbreviation of three letters or more that fits only one month."""
    names = {key(name): number for number, line in enumerate(_MONTH_NAMES, 1) for name in line.split()}
    fitting: dict[str, set[int]] = {}
    for name, number in names.items():
        for length in range(3, len(name)):
            fitting.setdefault(name[:length], set()).add(number)
    return {short: min(numbers) for short, numbers in fitting.items() if len(numbers) == 1} | names


MONTHS = _months()


def is_missing(cell: object) -> bool:
    """A blank, a marker such as N/A, or a spreadsheet's error value."""
    if isinstance(cell, str):
        text = cell.strip().lower()
        return not text or text in _MISSING or (text[0] == "#" and text[1:2].isalpha()) or text.startswith("err:")
    return cell is None


def mostly(cells: Sequence[Cell], test: Callable[[Cell], bool]) -> bool:
    """Whether over half of the filled cells pass, judged on a spread of them. One under a heading will do."""
    if len(cells) > 300:  # Most columns are of one kind throughout, which a few cells show.
        few = [test(cell) for cell in cells[len(cells) // 32 :: len(cells) // 16] if not is_missing(cell)]
        if len(few) > 10 and len(set(few)) == 1:
            return few[0]
    filled = [cell for cell in cells[:: max(1, len(cells) // 150)] if not is_missing(cell)]
    if len(filled) < 20 < len(cells):
        filled = [cell for cell in cells if not is_missing(cell)][:300]
    passes = sum(map(test, filled))
    return 2 * passes > len(filled) or (passes == 1 and len(filled) == len(cells) == 2 and test(cells[1]))
