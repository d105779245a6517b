"""A new environment outside the checkout. Slow, so it runs under `make test-install` and not under `make test`."""

import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Tab
from tests.serving import Server

ROOT = Path(__file__).resolve().parents[2]
pytestmark = pytest.mark.install


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_shows_every_page_and_runs_a_job(browser, tmp_path, source):
    """The git URL installs the last commit, and without the constraints file, as a user would."""
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path / "dist", ROOT], check=True)
        target = ["--constraint", ROOT / "constraints.txt", next((tmp_path / "dist").glob("*.whl"))]
    else:
        target = [f"git+{ROOT.as_uri()}"]
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    programs = tmp_path / "env" / "bin"
    subprocess.run([programs / "python", "-m", "pip", "install", "--quiet", *target], check=True)
    strays = "import importlib.util as u; assert not any(map(u.find_spec, ['pages', 'app', 'assets', 'distributed']))"
    subprocess.run([programs / "python", "-c", strays], check=True, cwd=tmp_path)

    with Server(tmp_path / "home", command=[programs / "solvency-lab"], cwd=tmp_path, PYTHONPATH="") as server:
        tab = Tab(browser, server.url).open()
        expect(tab.result("overview")).to_contain_text("Solvency ratio")
        names = tab.page.locator(".sidebar a").all_text_contents()
        assert len(names) == len(list((ROOT / "pages").glob("*.py")))
        for name in names:
            expect(tab.go(name).page.locator(".sidebar")).to_have_css("background-color", "rgb(20, 55, 90)")
        assert tab.errors == []
        tab.page.context.close()
    preset = [programs / "solvency-lab", "run", "solvency", "muster-leben-2025", "--paths", "256"]
    assert "Solvency ratio" in subprocess.run(preset, check=True, cwd=tmp_path, capture_output=True, text=True).stdout
