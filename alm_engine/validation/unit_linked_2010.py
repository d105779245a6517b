"""Kochanski (2010), Tables 4 to 6 and 8 to 16, in EUR million and per cent."""

from alm_engine.analyses.result import Result
from alm_engine.analyses.unit_linked.book import unit_linked
from alm_engine.analyses.unit_linked.studies import dynamic_lapses, equivalent_scenario, sweeps
from alm_engine.execution.runtime import stage
from alm_engine.validation.rows import Figures, Loader

PRESETS = {"sin": "unit-linked-2010", "reg": "unit-linked-2010-regular"}
PRECISE = {"simulation.paths": 131072}  # for dynamic lapses, whose steps gain less from Sobol points
MILLION, PER_CENT = 1e-6, 100
_BASES = {"net": "with sharing", "gross": "without sharing"}
_STRESSES = {"mortality": "mort", "expense": "exp", "lapse_up": "lapse-up", "equity": "eq", "interest_up": "int-up"}
_SOURCES = {"pvfp": "total", "risk": "risk", "expenses": "expenses", "lapse_fees": "lapse", "kickbacks": "kickbacks"}
_RISKS = {"equity": "eq", "interest": "int", "mortality": "mort", "lapse": "lapse", "expense": "exp"}
_CHARGES = {risk: f"SCR{short}" for risk, short in _RISKS.items()}
_KEY_FIGURES = {"scr": "SCR", "pvfp": "PVFP", "ratio": "solvency ratio"}


def _scaled(name: str, value: float) -> float:
    return value * (PER_CENT if name == "ratio" else MILLION)


def _summary(kind: str, result: Result, scenario: Result) -> Figures:
    names = _KEY_FIGURES | {"bscr": "BSCR", "nscr": "nSCR"}
    row = {quantity: _scaled(name, result[name]) for name, quantity in names.items()}
    row |= {"SES-BSCR": PER_CENT * scenario["bscr_deviation"], "SES-SCR": PER_CENT * scenario["nscr_deviation"]}
    factors = scenario.tables["factors"].itertuples()
    found = {("15", kind, f"drf_{_RISKS[each.risk]}"): each.factor for each in factors}
    return found | {(table, kind, quantity): value for table in ("4", "13") for quantity, value in row.items()}


def _composition(table: str, kind: str, result: Result) -> Figures:
    return {
        (table, f"{kind} {_BASES[row.basis]} {_STRESSES.get(row.stress, row.stress)}", f"PVFP {quantity}"): MILLION
        * getattr(row, source)
        for row in result.tables["stresses"].itertuples()
        for source, quantity in _SOURCES.items()
    }


def _table_6(kind: str, result: Result) -> Figures:
    modules = result.tables["modules"].set_index("module")
    names = _CHARGES | {"basic": "SCR before op"}
    pairs = {quantity: (modules.at[name, "net"], modules.at[name, "gross"]) for name, quantity in names.items()}
    found = {}
    for quantity, (net, gross) in (pairs | {"PVFP": (result["pvfp"], result["pvfp_gross"])}).items():
        found["6", f"{kind} with sharing", quantity] = MILLION * net
        found["6", f"{kind} without sharing", quantity] = MILLION * gross
        found["6", f"{kind} risk mitigation", quantity] = PER_CENT * (1 - net / gross)
    return found


def _dynamic(kind: str, result: Result) -> Figures:
    """Table 14 is the same for both kinds of premium."""
    names = _KEY_FIGURES | _CHARGES | {"market": "SCRmkt"}
    changes, years = result.tables["comparison"].itertuples(), result.tables["lapse_rates"].itertuples()
    found = {("8", f"{kind} run2/run1-1", names[row.figure]): PER_CENT * row.change for row in changes}
    return found | {("14", f"year {row.year}", "run 2 lapse rate"): PER_CENT * row.mean for row in years}


def _sweeps(kind: str, result: Result) -> Figures:
    found = {}
    for row in result.tables["sweeps"].itertuples():
        table = (9 if row.sweep == "term" else 11) + (kind == "reg")
        case = f"{kind} {row.sweep} x{row.multiple:g}" + f" ({row.term}y)" * (row.sweep == "term")
        for name, quantity in (_KEY_FIGURES | _CHARGES).items():
            found[str(table), case, quantity] = _scaled(name, getattr(row, name))
    return found


def figures(load: Loader) -> Figures:
    found: Figures = {}
    for half, (kind, preset) in enumerate(PRESETS.items()):
        model, start = load(preset), half / 2
        with stage(start, start + 0.05):
            result, scenario = unit_linked(model), equivalent_scenario(model)
        found |= _summary(kind, result, scenario) | _table_6(kind, result)
        found |= _composition("5", kind, result) | _composition("16", kind, scenario)
        with stage(start + 0.05, start + 0.2):
            found |= _sweeps(kind, sweeps(model))
        with stage(start + 0.2, start + 0.5):
            found |= _dynamic(kind, dynamic_lapses(load(preset, PRECISE)))
    return found
