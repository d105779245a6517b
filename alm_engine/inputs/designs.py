"""Product designs to compare."""

from alm_engine.inputs.fields import Section


class ProductDesign(Section):
    pass
