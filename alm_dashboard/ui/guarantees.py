"""What typing into the yearly guarantee of a traditional tariff means, whose one rate is its pricing rate."""

from typing import NamedTuple

from alm_engine.inputs.editing import Data


class Remark(NamedTuple):
    text: str
    moved: bool  # other cells were changed, so the form must be drawn again


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _is_traditional(tariff: Data) -> bool:
    return all(tariff.get(name) in (None, tariff.get("pricing_rate")) for name in ("guaranteed_rate", "reserving_rate"))


def follow_guarantees(before: Data, after: Data) -> Remark | None:
    """A higher guarantee raises the pricing rate in `after`. A lower one is an alternative design, and is named so."""
    raised, lowered = [], []
    for old, new in zip(before.get("tariffs") or [], after.get("tariffs") or [], strict=False):
        rate, pricing = new.get("guaranteed_rate"), new.get("pricing_rate")
        is_typed = rate != old.get("guaranteed_rate") and old | {"guaranteed_rate": rate} == new
        if not (is_typed and _is_traditional(old) and _is_number(rate) and _is_number(pricing)):
            continue
        if rate > pricing:
            new |= {"pricing_rate": rate, "reserving_rate": None, "guaranteed_rate": None}
            raised.append(str(new["name"]))
        elif rate < pricing:
            lowered.append(str(new["name"]))
    text = f"{', '.join(raised)}: a traditional tariff guarantees its pricing rate, so that was raised. " * bool(raised)
    if lowered:
        text += (
            f"{', '.join(lowered)}: only the yearly minimum is lower, and the benefit at maturity stays guaranteed. "
            "To lower the whole guarantee, clear this cell and lower the pricing rate."
        )
    return Remark(text.strip(), bool(raised)) if text else None
