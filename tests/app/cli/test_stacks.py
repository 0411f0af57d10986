import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

import imgcore
from app.cli import main
from imgcore import ops

CLEAN = np.random.default_rng(0).integers(40, 200, (3, 2, 16, 20), np.uint8)
NOISY = CLEAN + np.arange(1, 7, dtype=np.uint8).reshape(3, 2, 1, 1)
FILTERED = np.array([[ops.median(page) for page in pages] for pages in NOISY])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in ("clean", CLEAN), ("noisy", NOISY):
        Path(name).mkdir()
        for path in f"{name}.tif", f"{name}/a.tif":
            tifffile.imwrite(path, data, imagej=True, resolution=(2, 2), metadata={"axes": "ZCYX", "unit": "um"})


def test_apply_takes_one_page_unless_told_and_names_the_flag(capsys):
    assert main(["apply", "noisy.tif", "one.tif", "median"]) == 0
    assert "--page all" in capsys.readouterr().err
    assert_array_equal(tifffile.imread("one.tif"), FILTERED[0, 0])
    assert main(["apply", "noisy.tif", "all.tif", "median", "--page", "all"]) == 0
    assert_array_equal(tifffile.imread("all.tif"), FILTERED)
    assert main(["apply", "noisy.tif", "all.png", "--page", "all"]) == 1
    assert "Use .tif" in capsys.readouterr().err and not Path("all.png").exists()


def test_info_names_the_axes(capsys):
    assert main(["info", "noisy.tif"]) == 0 and "6 pages (Z 3 × C 2)" in capsys.readouterr().out
    assert main(["info", "noisy.tif", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["axes"] == {"Z": 3, "C": 2}


def test_the_calibration_follows_the_steps():
    assert main(["apply", "noisy.tif", "noisy.tif", "resize:scale=2", "--page", "all"]) == 0
    assert imgcore.read_stack("noisy.tif")[5].metadata.calibration == (4, 4, "µm")


def test_only_a_document_with_a_stack_has_the_new_format():
    for page, number in ("2", 1), ("all", 2):
        assert main(["apply", "noisy.tif", "a.rasterlab", "median", "--page", page]) == 0
        with zipfile.ZipFile("a.rasterlab") as archive:
            index = json.loads(archive.read("document.json"))
        assert index["format"] == number and "axes" not in index["source"].get("metadata", {})
    Path("noisy.tif").unlink()
    assert main(["apply", "a.rasterlab", "all.tif", "--page", "all"]) == 0
    assert_array_equal(tifffile.imread("all.tif"), FILTERED)
    assert main(["apply", "a.rasterlab", "one.png", "--page", "4"]) == 0
    assert_array_equal(imgcore.read("one.png").pixels, FILTERED[1, 1])


def test_compare_gives_each_page_and_then_all(capsys):
    assert main(["compare", "clean.tif", "noisy.tif", "--page", "all", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [(row["page"], row["mse"]) for row in rows] == [*((n, n * n) for n in range(1, 7)), ("all", 91 / 6)]
    assert rows[-1]["psnr"] == pytest.approx(10 * np.log10(255**2 * 6 / 91))
    assert main(["compare", "clean.tif", "noisy.tif", "--page", "3", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["mse"] == 9
    assert main(["compare", "clean", "noisy", "--page", "all", "--report", "r.csv"]) == 0
    assert [line.split(",")[1] for line in Path("r.csv").read_text().splitlines()] == ["Page", *"123456", "all", ""]


def test_batch_processes_and_scores_every_page():
    imgcore.write("noisy/b.png", NOISY[0, 0])
    imgcore.write("clean/b.png", CLEAN[0, 0])
    assert main(["batch", "median", "noisy", "--out-dir", "out", "--reference-dir", "clean", "--page", "all"]) == 0
    assert_array_equal(tifffile.imread("out/a.tif"), FILTERED)
    assert_array_equal(imgcore.read("out/b.png").pixels, FILTERED[0, 0])
    mse = float(Path("out/metrics.csv").read_text().splitlines()[1].split(",")[2])
    assert mse == pytest.approx(np.mean((FILTERED - CLEAN.astype(float)) ** 2))


def test_project(capsys):
    assert main(["project", "mean.tif", "noisy.tif"]) == 0
    assert_allclose(tifffile.imread("mean.tif"), NOISY.mean(axis=(0, 1)), rtol=1e-6)
    assert main(["project", "mean.png", "noisy.tif"]) == 0
    assert_array_equal(imgcore.read("mean.png").pixels, np.rint(NOISY.mean(axis=(0, 1))))
    assert "rounded to 8-bit" in capsys.readouterr().err
    assert main(["project", "top.tif", "noisy.tif", "--how", "maximum", "--along", "z"]) == 0
    assert_array_equal(tifffile.imread("top.tif"), NOISY.max(axis=0))
    for number in range(3):
        imgcore.write(f"{number}.png", NOISY[number, 0])
    assert main(["project", "median.png", "0.png", "1.png", "2.png", "--how", "median"]) == 0
    assert_array_equal(imgcore.read("median.png").pixels, np.median(NOISY[:, 0], axis=0))
