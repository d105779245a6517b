"""Reuß, Ruß and Wieland (2015), Tables 3 and 6 to 9, in per cent of premiums as the mean of the paths' ratios."""

from alm_engine.analyses.product_design.books import book_with
from alm_engine.analyses.product_design.profit import pvfp
from alm_engine.analyses.product_design.studies import sensitivities, traditional
from alm_engine.analyses.variations import with_lower_rates
from alm_engine.participating.opening import opening_company
from alm_engine.validation.rows import Figures, Loader

SETTINGS = {"simulation.paths": 16384, "product_design.measure": "mean-of-ratios"}
_CASES = {
    "base": ("6/7/8", "base"),
    "rates": ("8", "interest rate"),
    "stocks": ("8", "stock ratio"),
    "buffer": ("8", "initial buffer"),
    "pricing": ("9", "pricing rate 1.25%"),
}
_QUANTITIES = {
    "pvfp_ce": "PVFP_CE (PVFP + TVOG)",
    "pvfp": "PVFP",
    "tvog": "TVOG",
    "pvfp_stress": "PVFP stress",
    "delta_pvfp": "delta PVFP",
}


def figures(load: Loader) -> Figures:
    model = load("capital-efficiency-2015", SETTINGS)
    company, cases, found = opening_company(model), sensitivities(model).tables["cases"], {}
    for _, row in cases.iterrows():
        table, case = _CASES[row["case"]]
        for name, quantity in _QUANTITIES.items():
            found[table, f"{case}; {row['design'].lower()}", quantity] = row[f"{name}_share"]
    premiums = cases.groupby("case")["premiums"].first()
    found["4.4", "pricing rate 1.25%", "premium increase"] = premiums["pricing"] / premiums["base"] - 1
    reduced = book_with(company, traditional(0.009), None)
    found["4.2", "guarantee 0.9%; traditional", "PVFP"] = pvfp(reduced).share.mean()
    lower = with_lower_rates(book_with(company, model.product_design.designs[1], None), 0.005)
    found["4.2", "rates -50 bp; alternative 1", "PVFP ('roughly' the traditional base)"] = pvfp(lower).share.mean()
    premium = {("3", "base", "premium"): float(company.policy_years[0]["premium"][0])}
    return {key: 100 * value for key, value in found.items()} | premium
