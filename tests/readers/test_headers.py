import pkgutil
from importlib import import_module

import pytest

from alm_engine import readers
from alm_engine.readers.policies.columns import COLUMNS
from alm_engine.readers.tables.columns import Column

DECLARED = {
    f"{module.name}.{name}": value
    for module in pkgutil.walk_packages(readers.__path__, "alm_engine.readers.")
    for name, value in vars(import_module(module.name)).items()
    if isinstance(value, tuple) and value and all(isinstance(each, Column) for each in value)
}


@pytest.mark.parametrize("table", DECLARED)
def test_no_spelling_of_a_field_is_taken_for_another(table):
    for column in DECLARED[table]:
        for header in filter(None, (column.name, column.title, *column.aliases)):
            assert [each.name for each in DECLARED[table] if each.matches(header)] == [column.name]


@pytest.mark.parametrize(
    "header", ["Garantie (Jahre)", "guarantee in years", "Rente in Jahren", "Zins in Jahren", "Beitrag (Jahre)"]
)
def test_years_are_no_rate_and_no_amount(header):
    assert not [each.name for each in COLUMNS if each.matches(header)]
