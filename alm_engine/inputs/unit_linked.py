"""Unit-linked business."""

from alm_engine.inputs.fields import Section


class UnitLinked(Section):
    pass
