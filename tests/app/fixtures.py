"""Fixtures for tests of the editor. tests/conftest.py loads them where Qt can be loaded."""

import gc
import os
import sys
import threading

import numpy as np
import pytest

import imgcore
from app.model.storage import RESOURCES
from app.startup import prepare
from imgcore import job
from imgcore.framework import registry
from imgcore.framework.steps import Step
from tests.app.driver import Editor


@pytest.fixture(scope="session")
def application(qapp):
    prepare(qapp)
    yield qapp
    gc.enable()


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("RASTERLAB_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def editor(application, qtbot, home, monkeypatch):
    """qtbot fails a test in which any slot raised."""
    # Closing a tab starts a full garbage collection, which need not go through all that earlier tests have loaded.
    gc.collect()
    gc.freeze()
    # Each edit writes a recovery copy, and would wait for the disk. The tests of files keep the real call.
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    made = Editor()
    yield made
    made.quit()
    for thread in threading.enumerate():
        if thread.name.startswith("rasterlab"):
            thread.join(30)
            assert not thread.is_alive(), "a worker outlived its window"


@pytest.fixture
def gate(monkeypatch):
    """Every step waits while this is cleared."""
    opened, run = threading.Event(), Step.run

    def slow(*arguments):
        while not opened.wait(0.005):
            job.checkpoint()
        return run(*arguments)

    monkeypatch.setattr(Step, "run", slow)
    opened.set()
    yield opened
    opened.set()


@pytest.fixture
def failing(monkeypatch):
    """Steps run out of memory while their operation's id is in this set."""
    ids, run = set(), Step.run

    def fail(step, *arguments):
        if step.op in ids:
            raise MemoryError
        return run(step, *arguments)

    monkeypatch.setattr(Step, "run", fail)
    return ids


@pytest.fixture
def plugin(editor, tmp_path, monkeypatch):
    """Gives a function that writes and loads a plugin, whose operation `lift` returns this expression."""
    monkeypatch.setattr(registry, "_retired", {})
    monkeypatch.setattr(sys, "path", list(sys.path))

    def load(result, title="Lift", wait=True):
        path = tmp_path / "lift.py"
        path.write_text(
            f"import imgcore\n@imgcore.custom({title!r})\ndef lift(pixels, by: int = 2):\n return {result}\n"
        )
        editor.window.plugins.load([path])
        if wait:
            editor.settle()

    return load


@pytest.fixture
def clean():
    return np.ascontiguousarray(imgcore.read(RESOURCES / "samples" / "chelsea.png").pixels[80:176, 120:248])


@pytest.fixture
def noisy(clean):
    return imgcore.apply(clean, "impulse_noise", share=0.1)


@pytest.fixture
def scored(editor, tmp_path, clean, noisy):
    """The editor with noisy.png open, and clean.png as its reference."""
    imgcore.write(tmp_path / "clean.png", clean)
    imgcore.write(tmp_path / "noisy.png", noisy)
    editor.open(tmp_path / "noisy.png", reference=tmp_path / "clean.png")
    return editor
