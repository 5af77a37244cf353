"""The codes of currencies and of their minor units, as they stand beside numbers and in headings."""

COMMON = frozenset(
    """AED ARS AUD BGN BRL CAD CHF CLP CNH CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES KRW KWD MAD MXN
    MYR NGN NOK NZD PEN PHP PKR PLN QAR RON RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR""".split()
)
NATIONAL = COMMON | frozenset(
    """AFN ALL AMD AOA AZN BAM BBD BDT BHD BMD BND BOB BSD BWP BYN CRC DOP DZD ETB FJD GEL GHS GTQ HNL HRK IQD IRR JMD
    JOD KGS KHR KYD KZT LAK LBP LKR MDL MKD MMK MNT MOP MUR MZN NAD NPR OMR PAB PGK PYG RSD RWF TND TTD TZS UGX UYU UZS
    VES XAF XOF ZMW""".split()
)
_THOUSANDTHS = ("KWD", "BHD", "JOD", "OMR", "TND", "IQD")
# Each spelling of a minor unit, with its currency. Bloomberg writes the last letter small: GBp, ZAr, USd.
MINOR = {
    **{
        code[:2] + code[2].lower(): code
        for code in sorted(NATIONAL - {"JPY", "KRW", "VND", "CLP", "ISK", "XAF", "XOF"})
    },
    **dict.fromkeys(("GBX", "GBx"), "GBP"),
    **dict.fromkeys(("ZAC", "ZAc", "ZAX"), "ZAR"),
    **dict.fromkeys(("ILA", "ILa", "ILX"), "ILS"),
    **dict.fromkeys(("USX", "USx", "USC", "USc"), "USD"),
    **dict.fromkeys(("KWF", "KWf"), "KWD"),
}
CODES = "|".join(sorted({*COMMON, "RMB", *(unit for unit, code in MINOR.items() if code in COMMON)}))


def minor_size(currency: str) -> float:
    return 0.001 if currency in _THOUSANDTHS else 0.01
