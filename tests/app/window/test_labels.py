"""Label images in the window."""

import csv

import numpy as np
import pytest

from tests.support import cells, picture


def test_find_objects_offers_labels_and_exports_intensities(editor, tmp_path):
    numbers, shades = cells().astype(np.uint16), picture(cells().shape)
    editor.show(shades, name="shades")
    assert not editor.run("Find objects").offer.isVisible()
    editor.press("Close")
    editor.show(numbers)
    dialog = editor.run("Find objects")
    editor.press("Measure the labels")
    assert dialog.count.text() == "20 objects" and not dialog.offer.isVisible()
    editor.pick("shades", dialog.form.fields["intensity"].box)
    editor.until(lambda: "mean" in dialog.table.columns)
    editor.press("Export CSV…")
    editor.choose(tmp_path / "cells.csv")
    rows = list(csv.DictReader((tmp_path / "cells.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows[4]["label"] == "5" and float(rows[4]["mean"]) == pytest.approx(shades[numbers == 5].mean())
    editor.pick("None", dialog.form.fields["intensity"].box)
    editor.until(lambda: "mean" not in dialog.table.columns)
