import pytest

from alm_engine import load_model
from alm_engine.readers.references import FILE_KEYS


@pytest.fixture
def load(tmp_path):
    def loaded(kind, content, model="sample-2025", values=(), **options):
        path, key = tmp_path / "file.csv", FILE_KEYS[kind]
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_model(model, {key: path, **dict(values)} | {f"{key}.{name}": v for name, v in options.items()})

    return loaded
