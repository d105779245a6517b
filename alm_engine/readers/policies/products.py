"""The products and states of a contract, in the words of policy systems."""

import re

from alm_engine.readers.tables.columns import Column, meanings, words

IMMEDIATE, LEFT_OUT = "immediate annuity", "left out"
NO = "0, no, n, false, none, nein, falsch, keine, ohne, -"
YES = "1, y, true, x, ja, j, wahr"
# The first pattern that a name holds decides. These need their own projection, so they are none of the products.
_OTHER = re.compile(
    "disab|berufsunf|erwerbsunf|invalid|pflege|unfall|accident|hybrid|index|wholelife|sterbegeld|pureendow|termfix"
    "|aussteuer|ausbildung|witwe|waise|hinterbl|zeitrente|tempor|fallend|decreas|restschuld|verbunden|joint"
    "|^(wl|buz?|sbu)$"
)
_PATTERNS = {
    "unit-linked": "unitlink|fonds|fundlink|^(flv|frv|ul)$",
    IMMEDIATE: "sofort|immediate|inpayment|laufenderente|^spia$",
    "annuity": "rente|annuit|pension|riester|ruerup|^(rv|arv|krv)$",
    "term": "risiko(leben|vers|lv|$)|^term(life|insur|assur|cover|$)|levelterm|^rlv$",
    "endowment": "endowment|kapital(leben|vers|bild|lv|$)|gemischt|^(klv|endw)$",
    "savings": "^saving|^spar(vertrag|produkt)|kapitalisierung",
}
_STATES = {
    "ended": "storn|kuendig|rueckk|beendet|abgelaufen|erloschen|verstorben|abgang|abgegangen|inaktiv|widerruf"
    "|^tod(esfall)?$|^ablauf$|lapsed|surrendered|cancel|terminated|matured|expired|deceased|inactive"
    "|^(dead|death|ended|closed)$",
    "in payment": "rentenbezug|leistungsbezug|rentenphase|laufenderente|rentner|inpayment|payout",
    "paid-up": "beitragsfrei|praemienfrei|paidup|^bfr",
}
_DENIED = re.compile("^(nicht|not|non|un|kein|ohne|teil|part)")


def _first(patterns: dict[str, str], text: str) -> str:
    return next((name for name, pattern in patterns.items() if re.search(pattern, text)), "")


def product_of(text: str) -> str:
    """Of a plain name; "" where it is none that the engine values. Cover with a rider is its main product."""
    main = re.split("(?<=[a-z]{4})(?:mit|with|inkl)", text)[0]
    return "" if _OTHER.search(main) else _first(_PATTERNS, main)


def is_other_product(text: str) -> bool:
    return bool(_OTHER.search(text)) and not product_of(text)


def state_of(text: str) -> str:
    return "" if _DENIED.match(text) else _first(_STATES, text)


PRODUCT = Column(
    "product",
    "text",
    words("product type, Produkt, Produktart, Versicherungsart, Vertragsart"),
    choices=meanings(dict.fromkeys(("endowment", "savings", "annuity", IMMEDIATE, "term", "unit-linked"), "")),
    classify=product_of,
    neutral=("endowment",),
)
