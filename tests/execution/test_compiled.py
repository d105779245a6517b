"""The kernels' cache, and the hash of the source."""

import json
import os
import subprocess
import sys
import tempfile

import numba
import pytest

from alm_engine.execution import compiled

SOURCE = "def doubled(x):\n    return 2 * x\n"
SCRIPT = """
import alm_engine as e
print(e.run("stress-tests", e.load_model("sample-2025", {"simulation.paths": 256})).to_json())
"""


@pytest.fixture
def tiny_kernel(tmp_path, monkeypatch):
    """Declares the same kernel anew, as another process would."""
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "")
    (file := tmp_path / "tiny.py").write_text(SOURCE)

    def declare():
        names = {"__name__": "alm_engine.market"}
        exec(compile(SOURCE, file, "exec"), names)
        return compiled.kernel(names["doubled"])

    return declare


def make_read_only(monkeypatch):
    """numba tries each folder with a temporary file. Permissions would not stop root."""

    def refuse(*_arguments, **_options):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)


@pytest.mark.parametrize("named", [False, True])
def test_without_a_writable_folder_a_kernel_compiles_or_is_found_compiled(tiny_kernel, tmp_path, monkeypatch, named):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "kernels") * named)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    with monkeypatch.context() as patch:
        make_read_only(patch)
        assert tiny_kernel()(2.0) == 4.0
    assert not list(tmp_path.rglob("*.nbc"))
    assert tiny_kernel()(2.0) == 4.0
    make_read_only(monkeypatch)
    kernel = tiny_kernel()
    assert kernel(3.0) == 6.0
    assert sum(kernel.stats.cache_hits.values()) == 1


def test_line_ends_do_not_change_the_hashes(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "_ENGINE", tmp_path)
    (tmp_path / "market").mkdir()

    def hashes(text):
        (tmp_path / "market" / "steps.py").write_bytes(text)
        return compiled.source_hash.__wrapped__(), compiled._compiled_source_hash.__wrapped__("market")

    assert hashes(b"@step\r\ndef f(): ...\r\n") == hashes(b"@step\ndef f(): ...\n")
    assert not set(hashes(b"@step\ndef f(): ...\n")) & set(hashes(b"@step\ndef g(): ...\n"))


@pytest.mark.slow
def test_a_fresh_kernel_gives_the_same_digits_as_one_from_disk(tmp_path):
    command = [sys.executable, "-c", SCRIPT]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    fresh, stored = (subprocess.run(command, env=environment, capture_output=True, check=True).stdout for _ in range(2))
    assert list(tmp_path.rglob("*.nbc"))
    assert json.loads(fresh) == json.loads(stored)
