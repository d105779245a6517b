"""Why the ratio moved from the base: the bridge, and what drove it in words."""

from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Table, View, series
from alm_dashboard.views.capital import MODULES
from alm_dashboard.views.formats import amount, below_zero, coverage, fixed, is_missing
from alm_dashboard.views.sensitivity.sweep import in_sentence
from alm_dashboard.views.sensitivity.what_if import tiles
from alm_engine import Result
from alm_engine.analyses.solvency.figures import RISKS

UNCHANGED = "No input that bears on the ratio differs from the base."
MENTIONED = 0.1  # of the largest part: a smaller one is left out of a sentence
NOISE = 2  # standard errors within which a change says nothing
MOST_BESIDE = 3  # steps of a chart that is half as wide as the page


def _moves(value: float, *, plural: bool = False) -> str:
    ending = "" if plural else "s"
    if abs(value) < 1:
        return f"stay{ending} the same"
    return f"{'rise' if value > 0 else 'fall'}{ending} by {amount(abs(value))}"


def _points(value: float) -> str:
    return f"{fixed(100 * abs(value), 1)} points"


def _ratio(result: Result) -> str:
    before, after, moved = result["base_ratio"], result["ratio"], result.figures["change_ratio"]
    if moved.value is None:
        return "Without an SCR there is no ratio to compare."
    if abs(moved.value) < 5e-4:
        return f"The ratio stays at {coverage(after)}."
    text = f"The ratio {'rises' if moved.value > 0 else 'falls'} by {_points(moved.value)}"
    text += f", from {coverage(before)} to {coverage(after)}"
    if abs(moved.value) < NOISE * (moved.se or 0):
        text += ", which is within the sampling error"
    steps = result.tables["steps"].set_index("step")["ratio"].dropna()
    if len(steps) > 1:
        name = steps.abs().idxmax()
        text += f". The largest step is {in_sentence(name)}, which {'adds' if steps[name] > 0 else 'takes'} "
        text += _points(steps[name])
    return f"{text}.{below_zero(before, after)}"


def _own_funds(result: Result) -> str:
    total = result["change_own_funds"]
    names = {"assets": "assets", "bel": "the best estimate", "risk_margin": "the risk margin"}
    parts = {words: result[name] - result[f"base_{name}"] for name, words in names.items()}
    assets, best_estimate, margin = parts.values()
    parts["deferred taxes and other items"] = assets - best_estimate - margin - total
    least = max(1, MENTIONED * min(abs(total), max(map(abs, parts.values()))))
    causes = [
        f"{words} {_moves(value, plural=words.endswith('s'))}" for words, value in parts.items() if abs(value) >= least
    ]
    text = f"Own funds {_moves(total, plural=True)}" + f": {', '.join(causes)}" * bool(causes) + "."
    if abs(followed := result["followed_reserves"]) >= max(least, MENTIONED * abs(assets)):
        text += (
            f" The assets {'grew' if followed > 0 else 'shrank'} with the reserves, by {amount(abs(followed))} at "
            "book value, because this model generates its holdings to match its liabilities."
        )
    return text


def _scr(result: Result) -> str:
    total, modules = result["change_scr"], result.tables["modules"].set_index("risk")
    moves = (modules["net"] - modules["net_base"]).reindex(list(MODULES)).dropna()
    risk = (moves * total).idxmax()
    text = f"The SCR {_moves(total)}"
    if abs(total) >= 1 and moves[risk] / total >= MENTIONED:
        text += f", led by the net charge for {in_sentence(RISKS[risk])} ({amount(moves[risk], signed=True)})"
    return f"{text}."


def _tiers(result: Result) -> str:
    if "base_eligible_own_funds" not in result.figures:
        return ""
    eligible = result["eligible_own_funds"] - result["base_eligible_own_funds"]
    differs = abs(eligible - result["change_own_funds"]) > max(1, MENTIONED * abs(eligible))
    return f" Within the limits of the tiers, eligible own funds {_moves(eligible, plural=True)}." * differs


def finding(result: Result) -> str:
    if result.tables["steps"].empty:
        return UNCHANGED
    return f"{_ratio(result)} {_own_funds(result)}{_tiers(result)} {_scr(result)}"


def bridge_chart(result: Result, name: str) -> Chart:
    """Of `ratio`, `own_funds` or `scr`."""
    steps, is_ratio = result.tables["steps"], name == "ratio"
    values = [result[f"base_{name}"], *steps[name], result[name]]
    return Chart(
        {"ratio": "Solvency ratio", "own_funds": "Own funds", "scr": "SCR"}[name],
        "waterfall",
        ["Base", *steps["step"], "Now"],
        [series("Ratio" if is_ratio else "Amount", values)],
        result.figures[name].unit,
        totals=(0, len(steps) + 1),
        high_is_good=name != "scr",
        wide=is_ratio or len(steps) > MOST_BESIDE,
    )


def steps_table(result: Result) -> Table:
    steps = result.tables["steps"]
    rows = steps.assign(ratio=100 * steps["ratio"], ratio_se=100 * steps["ratio_se"])
    columns = [Column("step", "Step", TEXT), Column("edit", "Edit", TEXT), Column("ratio", "Ratio, points", "", 1)]
    columns += [Column("ratio_se", "Standard error", "", 1), Column("own_funds", "Own funds"), Column("scr", "SCR")]
    return Table("What each step changes", rows, columns, wide=True)


def view(result: Result) -> View:
    steps, blocks = result.tables["steps"], list[Block]()
    if len(steps):
        names = [name for name in ("ratio", "own_funds", "scr") if not any(map(is_missing, steps[name]))]
        blocks = [*(bridge_chart(result, name) for name in names), steps_table(result)]
    return View(finding(result), tiles(result), blocks, result.notes)
