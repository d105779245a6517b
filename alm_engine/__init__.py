"""Solvency of German-style life insurers.

    from alm_engine import load_model, run

    model = load_model("surrender-2018", {"market.r0": -0.01})
    result = run("lapse", model)
    result.summary, result.tables["groups"]

The names in `__all__` are the public interface. The modules below this package are not.
"""

from alm_engine.analyses.public import compare, path_figures, sweep
from alm_engine.analyses.registry import run
from alm_engine.analyses.result import Result
from alm_engine.errors import InputError
from alm_engine.inputs.editing import with_values
from alm_engine.inputs.model import Model
from alm_engine.readers.model_files import load_model

__version__ = "2.0.0"
__all__ = ["InputError", "Model", "Result", "compare", "load_model", "path_figures", "run", "sweep", "with_values"]
