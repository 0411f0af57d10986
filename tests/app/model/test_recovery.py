"""The real process is killed, and the next start offers its work back."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import imgcore
from app.model import snapshots
from imgcore.files import Metadata
from imgcore.framework.steps import Step

START = """
import os, sys, time
from pathlib import Path
from PySide6.QtWidgets import QApplication
from tests.app.driver import Editor
def hang(*_):
    print("ready", flush=True)
    time.sleep(600)
application, folder = QApplication([]), Path(sys.argv[1])
editor = Editor()
editor.open(folder / "noisy.png", reference=folder / "clean.png")
editor.apply("Median", size=5)
editor.apply("Negative")
"""


@pytest.fixture
def running(tmp_path, home, clean, noisy):
    """Another copy of the editor, which does some work and is killed at the end of the block."""
    imgcore.write(tmp_path / "clean.png", clean)
    imgcore.write(tmp_path / "noisy.png", noisy)

    @contextmanager
    def run(script):
        command = [sys.executable, "-c", START + script, str(tmp_path)]
        with subprocess.Popen(command, cwd=Path(__file__).parents[3], stdout=subprocess.PIPE, text=True) as process:
            try:
                assert process.stdout.readline() == "ready\n"
                yield
            finally:
                process.kill()

    return run


def offered(editor):
    editor.window.opening.offer_recovery(editor.window.recovery)
    return editor.dialog


def test_a_kill_in_mid_edit_loses_nothing_and_a_living_copy_keeps_its_work(
    editor, running, tmp_path, clean, noisy, home
):
    with running('editor.run("Copy"); editor.run("Paste as new image"); editor.run("Gamma"); hang()'):
        assert offered(editor) is None
    (tmp_path / "noisy.png").write_text("changed since")
    (tmp_path / "clean.png").unlink()
    assert "noisy.png" in offered(editor).text()
    editor.press("Restore")
    result = 255 - imgcore.apply(noisy, "median", size=5)
    documents = {document.name: document for document in editor.workspace.documents}
    assert_array_equal(documents["Pasted image"].picture.pixels, result)
    editor.workspace.switch(documents["noisy.png"])
    editor.settle()
    assert_array_equal(editor.shown, result)
    assert_array_equal(editor.document.reference.picture.pixels, clean)
    assert editor.document.modified and len(list(home.glob("recovery/*/*/document.json"))) == 2
    editor.run("Undo")
    editor.run("Undo")
    assert_array_equal(editor.shown, noisy)


def test_a_kill_in_mid_save_leaves_the_old_file_and_the_work(editor, running, tmp_path, noisy, home):
    with running('os.fsync = hang; editor.run("Save"); editor.press("Replace")'):
        pass
    assert_array_equal(imgcore.read(tmp_path / "noisy.png").pixels, noisy)
    offered(editor)
    editor.press("Later")
    editor.window.close()
    assert len(list(home.glob("recovery/*/*/document.json"))) == 1


def test_saved_and_discarded_work_is_not_kept(scored, home):
    def kept():
        return len(list(home.glob("recovery/*/*/document.json")))

    for finish, answer in ("Save", "Replace"), ("Close", "Discard"):
        scored.apply("Mean")
        assert kept() == 1
        scored.run(finish)
        scored.press(answer)
        assert kept() == 0


def test_format_1_is_read_and_written(tmp_path):
    """Stored work must open in every later release: this index may never be changed."""
    metadata = {"format": "PNG", "bits": 16, "icc": "AAE=", "dpi": [72, 96], "exif": None, "page": 1, "pages": 2}
    entry = {"pixels": "source.npy", "metadata": metadata, "notes": ["A note."]}
    index = {
        "format": 1,
        "name": "żółw.png",
        "path": "żółw.png",
        "source": entry,
        "recipe": {"format": 1, "steps": [{"op": "median", "params": {"size": 5}, "enabled": False}]},
        "reference": {"name": "the original", **entry},
    }
    np.save(tmp_path / "source.npy", np.full((2, 3), 999, np.uint16))
    (tmp_path / "document.json").write_text(json.dumps(index))
    snapshot = snapshots.load(tmp_path)
    assert snapshot.work.picture.metadata == Metadata("PNG", 16, b"\0\1", (72, 96), None, 1, 2)
    assert snapshot.work.steps == (Step("median", {"size": 5}, False),)
    assert snapshot.work.reference.picture is snapshot.work.picture
    snapshots.store(tmp_path / "again", snapshot)
    assert json.loads((tmp_path / "again/document.json").read_text()) == index
    for content, cause in (json.dumps(index | {"format": 3}), "newer"), ("{", "damaged"), ("[]", "damaged"):
        (tmp_path / "document.json").write_text(content)
        with pytest.raises(imgcore.FileError, match=cause):
            snapshots.load(tmp_path)
