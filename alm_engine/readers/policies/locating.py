"""Finding a policy list in a file, and judging the columns that are not known."""

from collections.abc import Sequence
from dataclasses import replace

from alm_engine.inputs.tariffs import Tariff
from alm_engine.readers.policies.columns import COLUMNS
from alm_engine.readers.policies.features import FEATURES, PRODUCT_FLAGS, with_features
from alm_engine.readers.policies.payments import times_a_year
from alm_engine.readers.policies.products import NO, YES
from alm_engine.readers.policies.tariffs import RATE_NAMES
from alm_engine.readers.tables.columns import code, plain, split_period, split_unit, words
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, best_layout, layout_of
from alm_engine.readers.tables.options import Options
from alm_engine.readers.tables.samples import Sample
from alm_engine.readers.tables.unknown import recognised, screened

# Who sold a policy to whom, and figures that follow from the contract rather than define it.
_HARMLESS = (
    "vermittl|makler|agent|broker|vertrieb|kanal|channel|filial|branch|geschaeftsstelle|direktion|mandant|region|bezirk"
    "|kunde|customer|client|partner|beruf|occupation|einkommen|income|salary|gehalt|raucher|smok|zahl(ungs)?(art|weg)"
    "|provision|courtage|commission|rueckkauf|^rkw$|surrenderval|cashvalue|(beitrags|praemien|bewertungs)summe|premiumsum"
    "|gezahlt|premiumspaid|ablaufleistung|prognos|projected|vorjahr|prior|previous|urspr|original|stornoabzug|steuer|tax"
    "|darlehen|loan|bearbeit|antrag|aenderung|updated|created|export"
)
_ENDS = {"term", "deferment", "remaining_term", "maturity", "end_age", "first_annuity"}
_AGES, _STARTS = {"age", "current_age", "birth"}, {"elapsed", "start", "first_annuity"}
_BENEFITS = {"sum_insured", "annuity", "fund", "death_benefit", "maturity_benefit"}
_FLAGS = frozenset(map(code, words(f"{YES}, yes, {NO}")))
_LEAST_FIELDS = 3  # of a sheet that could be a policy list


def _found(layout: Layout) -> set[str]:
    return {name for name, indices in layout.candidates.items() if indices}


def _with_duration(layout: Layout, options: Options) -> Layout:
    """`Duration` is the term to some and the elapsed time to others: it is whichever the list otherwise lacks."""
    found, taken = (
        _found(layout) | options.columns.keys(),
        [*layout.candidates.values(), *([k] for k in layout.dismissed)],
    )
    names = [split_unit(split_period(header)[0])[0] for header in layout.headers]
    duration = [k for k, name in enumerate(names) if name == "duration" and [k] not in taken]
    lacking = [name for name in ("term", "elapsed") if name not in found]
    if len(lacking) == 2:  # the list is refused unless it has the other of the two as a date
        lacking = [] if "start" in found else ["elapsed" if found & _ENDS else "term"]
    if duration and lacking:
        note = f"Column '{layout.headers[duration[0]]}' is read as the field {lacking[0]}."
        return layout.with_columns(note, **{lacking[0]: duration})
    return layout


def _preferred(layout: Layout) -> Layout:
    """Of several columns for one field the plainest, and none that is redundant and cannot be read."""
    found, headers = dict(layout.candidates), layout.headers
    exact = {
        "age": [k for k in found["age"] if plain(headers[k]) not in ("age", "alter")],
        "annuity": [k for k in found["annuity"] if times_a_year(headers[k]) == 1],
        "start": [k for k in found["start"] if plain(headers[k]) in ("start", "beginn", "versicherungsbeginn")],
    }
    exact["start"] = exact["start"] or [k for k in found["start"] if not Sample(layout, k).are_whole]
    for flag, date in (("ended", "exit"), ("paid_up", "premium_end")):  # a date may stand in place of a yes
        if len(found[flag]) == 1 and not found[date] and len(Sample(layout, found[flag][0]).dates):
            found[flag], found[date] = [], found[flag]
    found |= {name: own for name, own in exact.items() if len(found[name]) > 1 and len(own) == 1}
    for name in ("annuity", "fund"):
        found[name] = [k for k in found[name] if not _is_flag(Sample(layout, k))]
    found["reserve"] = [k for k in found["reserve"] if len(Sample(layout, k).numbers)][:1]
    if found["term"] or found["remaining_term"]:
        found["maturity"] = [
            k for k in found["maturity"] if len(Sample(layout, k).dates) or Sample(layout, k).are_whole
        ][:1]
    kept = {name: layout.candidates[name] for name in layout.settled}
    return replace(layout, candidates=found | kept)


def _is_flag(sample: Sample) -> bool:
    return bool(sample.texts) and set(map(code, sample.texts)) <= _FLAGS


def locate_policies(document: Document, options: Options) -> Layout:
    layouts = [layout_of(document.sheet(name), COLUMNS, options) for name in document.chosen(options.sheet)]
    likely = [each for each in layouts if len(_found(each)) >= _LEAST_FIELDS and _found(each) & _BENEFITS]
    fullest = max(layouts, key=lambda each: len(_found(each)))
    layout = best_layout(document, [each for each in likely if not _lacking(each)] or [fullest], options)
    return _preferred(_with_duration(recognised(layout, options, _HARMLESS), options))


def _lacking(layout: Layout) -> dict[str, set[str]]:
    """What the list needs, and the fields that would give it."""
    found = _found(layout)
    derived = ({"term", "remaining_term"}, {"age", "current_age"}, {"term", "maturity"}, {"age", "birth"})
    found |= {"elapsed"} if any(pair <= found for pair in derived) else set()
    found |= {"age"} if {"term", "end_age"} <= found else set()
    found |= {"term"} if "annuity" in found and found & {"status", "product"} else set()
    needs = {
        "entry age (age) or date of birth (birth)": _AGES,
        "term (term), maturity (maturity) or first annuity (first_annuity)": _ENDS,
        "elapsed years (elapsed) or the start (start)": _STARTS,
        "sum insured (sum_insured), annuity (annuity) or fund (fund)": _BENEFITS,
    }
    return {what: names for what, names in needs.items() if not found & names}


def _open_fields(layout: Layout) -> set[str]:
    """Those for which one more column would change the valuation."""
    found = _found(layout)
    names = {"policies", "product", "tariff", "sex", "premium", "frequency", "status", "currency", "fund", "annuity"}
    names |= {
        "bonus_reserve",
        "terminal_bonus",
        "single_premium",
        "death_benefit",
        "exit",
        "ended",
        "in_force",
        "paid_up",
    }
    names |= set() if found & {"premium_term", "premium_end"} else {"premium_term", "premium_end"}
    names |= set() if found & RATE_NAMES.keys() else {"pricing_rate"}
    names |= {"paid_up_sum"} if found & {"status", "paid_up", "frequency", "premium"} else set()
    names |= (
        {"guarantee_years", "annuity_frequency", "first_annuity", "paid_up_annuity"} if "annuity" in found else set()
    )
    rivals = {"sum_insured"} | found & {"annuity"}
    return set(names - found).union(rivals, *_lacking(layout).values())


def judged(layout: Layout, options: Options, tariffs: Sequence[Tariff]) -> Layout:
    """With a question on each unknown column that may count. Refuses a list that lacks columns, and names them all."""
    names, found = {tariff.name.casefold() for tariff in tariffs}, _found(layout)
    changes = {"tariff": {"sign": lambda sample: any(text.casefold() in names for text in sample.texts)}}
    if "premium" not in layout.mapping or times_a_year(layout.headers[layout.mapping["premium"]]):
        changes["frequency"] = {"neutral": ("annual", "half-yearly", "quarterly", "monthly")}  # type: ignore[dict-item]
    features = FEATURES + (() if found & {"product", "tariff"} else PRODUCT_FLAGS)
    layout = replace(
        layout,
        columns=[replace(each, **changes.get(each.name, {})) for each in layout.columns],  # type: ignore[arg-type]
    )
    layout = screened(
        with_features(layout, options, features), options, _open_fields(layout), _HARMLESS, also=("reserve",)
    )
    if lacking := list(_lacking(layout)):
        priced_alike = "sex" in found or all(tariff.male_share is not None for tariff in tariffs)
        raise layout.lacking("; ".join(lacking + ["sex (sex), unless the tariffs are unisex"] * (not priced_alike)))
    return layout
