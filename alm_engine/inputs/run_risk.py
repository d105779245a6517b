"""The policyholder run."""

from alm_engine.inputs.fields import Section


class RunRisk(Section):
    pass
