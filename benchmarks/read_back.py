"""How close a book's exported cash flows come in place of its policies: `python -m benchmarks.read_back`."""

from alm_engine import Model, load_model, run, with_values
from alm_engine.participating.opening import opening_company
from alm_engine.readers.cash_flows.export import classes_text, own_classes
from alm_engine.readers.kinds import KINDS
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.options import Options

PATHS = {"simulation.paths": 1024, "simulation.future_paths": 256}
PLAIN = {"lapse.sensitivity": 0, "lapse.lump_sum_sensitivity": 0, "zzr.enabled": False}


def read_back(model: Model) -> Model:
    file = Document(classes_text(own_classes(model)).encode(), "flows.csv")
    classes = KINDS["cash-flows"].read(file, Options(), model.model_dump()).values
    costs = {"costs.basis": "per-policy", "costs.overhead": opening_company(model).administration.overhead}
    return with_values(model, {**classes, **costs, "portfolio.points": []})


if __name__ == "__main__":
    for preset in ("sample-2025", "muster-leben-2025"):
        for title, values in ((preset, PATHS), ("  fixed behaviour, no interest reserve", PATHS | PLAIN)):
            book = with_values(load_model(preset), values)
            both = [run("solvency", each).figures for each in (book, read_back(book))]
            print(title)
            for name in ("own_funds", "risk_margin", "scr"):
                amounts = (f"{each[name].value / 1e6:,.0f} ± {(each[name].se or 0) / 1e6:.1f}" for each in both)
                print(f"    {name}: {' -> '.join(amounts)}", flush=True)
