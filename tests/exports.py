"""An invented insurer's tariffs and policy export, as a German policy system writes them."""

import numpy as np
import pandas as pd

# First month of sale and pricing rate in per cent.
GENERATIONS = {"1994-07": 4.0, "2000-07": 3.25, "2004-01": 2.75, "2007-01": 2.25, "2015-01": 0.9, "2022-01": 0.25}
NAMES = {"K": "Kapitallebensversicherung", "R": "Rentenversicherung", "T": "Risiko-LV", "F": "Fondsgebundene LV"}
_FIRST = {"K": 0, "R": 0, "T": 3, "F": 3}  # the generation from which each product is sold


def tariff_export():
    lines = ["Tarif;Produkt;von;bis;Rechnungszins;Zillmersatz;Inkassokosten;Männeranteil;Rentenkosten;Kapitalwahlrecht"]
    starts = pd.to_datetime(list(GENERATIONS))
    ends = [*(starts[1:] - pd.Timedelta(days=1)).strftime("%d.%m.%Y"), "31.12.9999"]
    for letter, name in NAMES.items():
        for start, end, rate in list(zip(starts, ends, GENERATIONS.values(), strict=True))[_FIRST[letter] :]:
            new, own = start.year >= 2015, "1,5 %;40 %" if letter == "R" else ";"
            basis = f"{rate * (letter != 'F'):.2f} %;{25 if new else 40} ‰;4 %;{'55 %' * new}".replace(".", ",")
            lines.append(f"{letter}{start.year};{name};{start:%d.%m.%Y};{end};{basis};{own}")
    return "\n".join(lines) + "\n"


def _dates(months, days=1):
    unique, codes = np.unique(months * 32 + days, return_inverse=True)
    return np.array([f"{k % 32:02}.{k // 32 % 12 + 1:02}.{k // 32 // 12}" for k in unique], dtype=object)[codes]


def policy_export(count, seed=1):
    """In force at the end of 2025. Half are annuities, of which a fifth are in payment."""
    random, today = np.random.default_rng(seed), 2026 * 12
    kind = random.choice(list("KRSTF"), count, p=[0.27, 0.42, 0.08, 0.13, 0.10])  # S: immediate annuities
    firsts = np.array([int(month[:4]) * 12 + int(month[5:]) - 1 for month in GENERATIONS])
    start = random.integers(np.where(np.isin(kind, list("TF")), firsts[3], firsts[0]), today)
    elapsed, is_annuity = (today - start) // 12, np.isin(kind, list("RS"))
    age = np.where(kind == "S", random.integers(58, 71, count), random.integers(18, np.minimum(53, 68 - elapsed)))
    term = np.maximum(random.choice([60, 62, 63, 65, 67, 70], count) - age, 12)
    term = np.where(np.isin(kind, list("KT")) & (random.random(count) < 0.5), random.integers(12, 36, count), term)
    term = np.select([kind == "S", kind == "R"], [0, term], np.maximum(term, elapsed + random.integers(1, 6, count)))
    paid_out = is_annuity & (start + 12 * term < today)
    paid_up = ~paid_out & (kind != "T") & (random.random(count) < 0.2) & (elapsed > 2)
    size = random.lognormal(10.3, 0.6, count) * np.where(paid_up, 0.4, 1)
    generation = np.searchsorted(firsts, start, side="right") - 1
    growth = (1 + np.array(list(GENERATIONS.values()))[generation] / 100) ** (term / 2)
    premium = np.where(
        kind == "T", size * 0.0007 * 1.08 ** (age + term / 2), size * 1.15 / growth / np.maximum(term, 1)
    )
    premium = premium * np.where(kind == "T", 1, random.uniform(0.95, 1.05, count)) * ~(paid_out | paid_up)
    letter, end = np.where(kind == "S", "R", kind), _dates(start + 12 * term)
    frame = {
        "Vertrag": 7_000_000 + np.arange(count),
        "Produkt": pd.Series(kind).map(NAMES | {"S": "Sofortrente"}),
        "Tarif": np.char.add(letter, (firsts[generation] // 12).astype(str)),
        "Geschlecht": random.choice(["M", "W"], count),
        "Geburtsdatum": _dates((start // 12 - age) * 12 + random.integers(0, 12, count), random.integers(1, 29, count)),
        "Beginn": _dates(start),
        "Ablauf": np.where(is_annuity, "", end),
        "Rentenbeginn": np.where(is_annuity, end, ""),
        "Garantiezeit": pd.array(np.where(is_annuity, random.choice([0, 5, 10, 15], count), np.nan), "Int64"),
        "Versicherungssumme": np.where(is_annuity, np.nan, np.round(size * np.where(kind == "T", 5, 1), -2)),
        "Jahresrente": np.where(is_annuity, np.round(size * growth ** (1 / np.maximum(term, 1)) / 23, 2), np.nan),
        "Fondsguthaben": np.where(kind == "F", np.round(size / np.maximum(term, 1) * elapsed * 1.2, 2), np.nan),
        "Jahresbeitrag": np.round(premium, 2),
        "Ansammlungsguthaben": np.round(size * elapsed * 0.002 * (np.isin(kind, list("KR")) & ~paid_out), 2),
        "Status": np.select([paid_out, paid_up], ["Rentenbezug", "beitragsfrei"], "beitragspflichtig"),
    }
    return pd.DataFrame(frame)


def german_csv(frame):
    return frame.to_csv(index=False, sep=";", decimal=",")
