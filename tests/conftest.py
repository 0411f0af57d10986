import gc
import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from app.startup import qt_problem

# The tests run on every core already. OpenBLAS's own threads wait by spinning, which would double the processor time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["QT_QPA_PLATFORM"] = "offscreen"
if sys.platform == "win32":  # there, the offscreen platform finds no font by itself
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
os.environ["PYTHONPATH"] = str(Path(__file__).parents[1])  # for the commands that tests start
_HOME = tempfile.TemporaryDirectory()  # or commands would load the developer's own plugins
os.environ["RASTERLAB_HOME"] = _HOME.name
settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

QT_PROBLEM = qt_problem()
pytest_plugins = [] if QT_PROBLEM else ["pytestqt.plugin", "tests.app.fixtures"]
collect_ignore = ["app/model", "app/window", "promises/test_home.py"] if QT_PROBLEM else []
if QT_PROBLEM and os.environ.get("CI"):
    raise pytest.UsageError(QT_PROBLEM)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The tests and the modules that they import stay to the end, so the garbage collector need not visit them."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_terminal_summary(terminalreporter):
    if QT_PROBLEM:
        terminalreporter.write_line(f"THE WINDOW WAS NOT TESTED. {QT_PROBLEM}", yellow=True, bold=True)


@pytest.fixture(scope="session")
def data():
    """Third-party images, which may not be redistributed and so lie beside the checkout."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the third-party test images are not beside this checkout")
    return folder
