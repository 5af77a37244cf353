"""What the headings of a table of positions say."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from xlrisk.positions.instruments import TERMS
from xlrisk.positions.market.currencies import SIGNS, code_of
from xlrisk.tables.cells import Cell
from xlrisk.tables.currencies import CODES
from xlrisk.tables.words import key

# For each subject its headings, the surest first.
_HEADINGS = {
    "asset": """asset ticker symbol tickersymbol stockticker stocksymbol tradingsymbol
        issuerticker holdingticker emittententicker securitysymbol symbolisin symboolisin
        símboloisin symbolcusip tickers symbols symbole símbolo simbolo symbool ric epic tidm
        code stockcode instrumentcode securitycode scrip instrument security stock assets
        underlying underlyingsymbol series identifier securityid isin wkn cusip sedol valor
        тикер 代码 证券代码 股票代码 銘柄コード コード 종목코드 name assetname securityname stockname instrumentname
        investmentname holdingname holding holdings investment company companyname product
        produkt produit producto prodotto description securitydescription fund fundname
        wertpapier bezeichnung titel titre libellé valeur nom activo ativo nombre titolo naam
        fonds namn navn 名称 证券名称 銘柄 銘柄名 종목명 position""",
    "quantity": """quantity qty shares units sharesheld unitsheld quantityheld numberofshares
        noofshares numshares numberofunits sharecount sharespar sharesparvalue sharesorprincipal
        sharescontracts contracts netquantity netqty currentquantity quantityavailable
        positionsize dv01 pv01 stück stückzahl stücknominale stücknom anzahl bestand menge
        nominale nominal quantité qté cantidad títulos quantidade qtd quantità aantal antal
        antall ilość количество 数量 持仓数量 持股数 股数 保有数量 保有株数 수량 보유수량 position pos holding holdings
        number lots""",
    "amount": """amount localvalue lokalewaarde valeurlocale valorlocal lokalerwert wertinlokalerwährung
        marketvaluelocal marketvalue mktval mktvalue marketval currentvalue curval currentmarketvalue
        positionvalue totalvalue holdingvalue presentvalue value mv balance marktwert kurswert wert betrag
        valeurdemarché valorisation montant valordemercado importe controvalore valore waarde marktwaarde
        marknadsvärde värde стоимость сумма 市值 金额 評価額 평가금액 exposure""",
    "notional": "notional notionalvalue nominalwert",
    "price": """price lastprice last shareprice closeprice close closingprice markprice marketprice currentprice ltp
        kurs slotkoers koers cours precio prezzo""",
    "kind": """kind instrumenttype securitytype sectype assettype producttype positiontype assetcategory
        assetclass anlageklasse classedactifs type typ tipo class""",
    "right": "putcall callput optiontype right",
    "side": "side longshort buysell direction action ls bs",
    "currency": """pricecurrency marketcurrency localcurrency tradingcurrency quotecurrency listingcurrency
        localccy marktwährung handelswährung currency ccy curr cur crncy currencycode currencyprimary währung
        devise divisa moneda moeda valuta waluta валюта 币种 通貨 통화""",
    "multiplier": "multiplier mult contractsize contractmultiplier pointvalue multiplikator",
    **{name: term.headings for name, term in TERMS.items()},
    "proxy": "proxy",
    "group": "group sector gicssector sektor secteur settore branche gruppe groupe grupo strategy industry desk book "
    "category",
    "date": "date asof asofdate cobdate reportdate positiondate valuationdate datum stichtag",
    "account": "account accountnumber accountname",
    "weight": "weight weights weighting allocation gewichtung ofnetassets portfolioweight",
    "trade": "tradedate transactiontype transactiondate transaction proceeds rundate settlementdate datetime",
}
_RANKS = {subject: {key(word): at for at, word in enumerate(words.split())} for subject, words in _HEADINGS.items()}
_CODE = re.compile(rf"(?<![A-Za-z])({CODES})(?![A-Za-z])")
_IN_CURRENCY = re.compile(rf"(?:\b(?:in|en|em) )?{_CODE.pattern}")


def currency_in(text: str) -> str:
    """The code or sign in a heading or beside a number; "" if there is none."""
    if code := _CODE.search(text):
        return code_of(code[1]) or ""
    return "GBX" if re.search(r"\((?:p|pence)\)", text) else next((SIGNS[s] for s in SIGNS if s in text), "")


def _spellings(heading: str) -> set[str]:
    """Of "Qty (Quantity)" or "Value in EUR", with and without what qualifies it."""
    without_currency = _IN_CURRENCY.sub("", heading.replace("_", " "))
    return {key(heading), key(without_currency), key(re.sub(r"[(\[].*[)\]]", "", without_currency))} - {""}


@dataclass(frozen=True)
class Columns:
    """For each subject, the columns that are headed so, the surest first."""

    headings: tuple[str, ...]
    places: dict[str, list[int]]

    @classmethod
    def of(cls, row: Sequence[Cell]) -> Columns:
        headings = tuple(" ".join(cell.split()) if isinstance(cell, str) and len(cell) < 80 else "" for cell in row)
        spellings = {at: _spellings(heading) for at, heading in enumerate(headings) if heading}
        places = {}
        for subject, ranks in _RANKS.items():
            found = [
                (min(ranks[word] for word in words & ranks.keys()), at)
                for at, words in spellings.items()
                if words & ranks.keys() and not (subject in ("quantity", "amount", "price") and "%" in headings[at])
            ]
            places[subject] = [at for _, at in sorted(found)]
        # "Position" and "Holding" head the names in some tables, and the quantities in others.
        for at in sorted(set(places["quantity"]) & set(places["asset"])):
            has_other_names = any(other not in places["quantity"] for other in places["asset"])
            is_size = has_other_names and all(other in places["asset"] for other in places["quantity"])
            places["asset" if is_size else "quantity"].remove(at)
        return cls(headings, places)

    def __contains__(self, subject: str) -> bool:
        return bool(self.places[subject])

    def heading(self, subject: str) -> str:
        return self.headings[self.places[subject][0]] if subject in self else ""

    def cell(self, row: Sequence[Cell], subject: str) -> Cell:
        return row[self.places[subject][0]] if subject in self else None

    @property
    def heads_a_table(self) -> bool:
        return "asset" in self and any(size in self for size in ("quantity", "amount", "notional"))
