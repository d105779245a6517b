"""The kinds of holding and the ratings, in the words and codes that asset lists use."""

import re

from alm_engine.readers.tables.columns import meanings, words

BONDS = ("bond", "government bond", "member state bond", "covered bond", "loan", "deposit")
STOCKS = ("stock", "stock type 2", "fund", "property")
BALANCES = ("cash", "other asset", "derivative")
KINDS = meanings(
    dict.fromkeys((*BONDS, *STOCKS, *BALANCES, "unit-linked"), "")
    | {
        "bond": "corporate, corporates, Renten, Rente, SSD, NSV, IHS, ISV, FRN",
        "government bond": "government, govt, govies, Staat",
        "member state bond": "Bund, Bunds, Bobl, Schatz, Länder",
        "covered bond": "covered",
        "stock": "share, shares",
        "fund": "ETF, ETFs, OGAW, UCITS, AIF",
        "cash": "Bank",
    }
)
_STEMS = {  # the first that a word holds counts
    "unit-linked": "fondsgebunden|unitlinked|fuerrechnungundrisiko",
    "": "swap|option|future|termingesch|derivat|wandel|convertible|struktur|structured|verbindlich|liabilit|hybrid",
    "stock type 2": "type?2|privateequity|unlisted|nichtnotiert|beteiligung|participation|hedge|infrastru[ck]ture?$",
    "loan": "hypothek(en(darl|ford|$)|$)|mortgage(s|loans?)?$|grundschuld|policendarl|policyloan|baufinanz",
    "property": "(immobilien?|realestate|propert(y|ies))((spezial)?fonds|funds?|direkt.*)?$|grundst|grundbesitz",
    "stock": "^(aktien?|equity|equities|stocks?)(type?1|(spezial)?fonds|funds?|etfs?|inland|ausland)?$|listedequit",
    "fund": "fonds|funds?$|investmentanteil|investmentverm|sondervermoegen",
    "covered bond": "pfandbrief|coveredbond|(?<!un)gedeckt",
    "member state bond": "^(bundes|laender|landes)(anleih|obli|schatz|schuld|wertpap)",
    "government bond": "staatsanl|staatspap|^government|^sovereign|^treasur",
    "deposit": "festgeld|termingeld|termineinl|einlage|deposit",
    "cash": "^cash|tagesgeld|guthaben|kasse|giro|liquidit",
    "bond": "anleihe|schuldschein|schuldverschr|bonds?$|obligation|festverzins|fixedincome|namenspapier|rentenpapier",
    "other asset": "^(sonstige|other)(aktiva|assets?|forderungen)|^receivable|^forderung",
}
# Annex V of Implementing Regulation (EU) 2023/894: a country, a category and a sub-category.
_CIC = {
    "member state bond": "12",
    "government bond": "1[01359]",
    "covered bond": "2[67]",
    "stock type 2": "(?:x[lt])3.",
    "stock": "3.|41",
    "property": "45|9.",
    "fund": "4.",
    "bond": "[1256].",
    "cash": "7[12]",
    "deposit": "7[34]",
    "loan": "8.",
    "other asset": "[70].",
    "derivative": "[a-f].",
}
RATINGS = meanings(
    {
        "government": "gov, govt, sovereign, government bond, Staat, Staatsanleihe, Bund",
        "covered-AAA": "Pfandbrief AAA",
        "covered-AA": "Pfandbrief AA",
        "AAA": "0, CQS 0",
        "AA": "1, CQS 1",
        "A": "2, CQS 2",
        "BBB": "Baa, 3, CQS 3",
        "BB": "Ba, 4, CQS 4",
        "B": "CCC, CC, C, Caa, Ca, 5, 6, CQS 5, CQS 6",
        "unrated": "NR, not rated, ohne Rating, kein Rating, ohne, none, n/a, n.v., k.A., WR, 9, CQS 9, -, --, –",
    }
)
_GRADE = re.compile(
    r"(a{1,3}|b{1,3}|c{1,3}|[bc]aa?)[123]?(?:u|pi|sf|high|low|(?:neg|pos)(?:ative?|itive?)?|stab(?:le|il))?"
)
# The European Economic Area, with the currencies other than the euro.
MEMBER_STATES = dict.fromkeys(
    words("AT, BE, BG, CY, DE, EE, ES, EU, FI, FR, GR, HR, IE, IT, LT, LU, LV, MT, NL, PT, SI, SK"), "EUR"
)
MEMBER_STATES |= {code[:2]: code for code in words("CZK, DKK, HUF, ISK, NOK, PLN, RON, SEK")} | {"LI": "CHF"}
COUNTRIES = meanings(
    {
        "AT": "AUT, Austria, Österreich",
        "BE": "BEL, Belgium, Belgien",
        "DE": "DEU, D, Germany, Deutschland",
        "ES": "ESP, Spain, Spanien",
        "FI": "FIN, Finland, Finnland",
        "FR": "FRA, France, Frankreich",
        "GR": "GRC, Greece, Griechenland",
        "IE": "IRL, Ireland, Irland",
        "IT": "ITA, Italy, Italien",
        "NL": "NLD, Netherlands, Niederlande",
        "PT": "PRT, Portugal",
        "US": "USA, United States",
    }
)
GERMAN_STATE = re.compile(
    r"(?i)^(bundesrepublik|federal republic of germany|freistaat|land \w|bundesanleihe|bundesobl)"
)


def kind_of(word: str) -> str:
    """Of a plain text; "" where only the user can tell."""
    return next((kind for kind, stems in _STEMS.items() if re.search(stems, word[:100])), "")


def kind_of_cic(code: str) -> str:
    if not re.fullmatch(r"[a-z]{2}[0-9a-f]\d", code):
        return ""
    return next((kind for kind, form in _CIC.items() if re.fullmatch(f"(?:[a-z]{{2}})?(?:{form})", code)), "")


def rating_of(word: str) -> str:
    """With a notch, an outlook or a suffix."""
    return RATINGS.get(found[1], "") if (found := _GRADE.fullmatch(word)) else ""
