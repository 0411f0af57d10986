import io
import json
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import imgcore
from app.cli import main
from imgcore.editing import documents
from imgcore.editing.history import History
from imgcore.editing.references import Reference
from imgcore.editing.work import DocumentContent
from imgcore.files import Metadata
from imgcore.framework.steps import Step
from imgcore.measure.metrics import Convention
from tests.support import DEPTHS, picture

STEPS = Step("median", {"size": 5}), Step("negative", enabled=False), Step("crop", {"x": 500})


@pytest.fixture
def saved(tmp_path):
    documents.save(tmp_path / "a.rasterlab", DocumentContent(imgcore.Picture(picture((40, 30, 3))), STEPS))
    return tmp_path / "a.rasterlab"


def rewrite(path, edit=lambda index: None, **members):
    with zipfile.ZipFile(path) as archive:
        old = {name: archive.read(name) for name in archive.namelist()}
    edit(index := json.loads(old["document.json"]))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (old | {"document.json": json.dumps(index)} | members).items():
            archive.writestr(name, content)


@pytest.mark.parametrize("depth", DEPTHS)
def test_everything_comes_back(tmp_path, depth):
    source = imgcore.Picture(
        picture((9, 8, 4), depth)[::-1], Metadata("PNG", 8, b"\0", (72.0, 96.0), b"II"), ("Żółw.",)
    )
    work = DocumentContent(
        source, STEPS, Reference("<b>", imgcore.Picture(picture()), follows=True), Convention("y", 4095.0)
    )
    documents.save(tmp_path / "a.rasterlab", work)
    back = documents.load(tmp_path / "a.rasterlab")
    assert_array_equal(back.picture.pixels, source.pixels, strict=True)
    assert_array_equal(back.reference.picture.pixels, picture(), strict=True)
    assert (back.picture.metadata, back.picture.notes, back.steps) == (source.metadata, source.notes, STEPS)
    assert (back.reference.name, back.reference.follows, back.convention) == ("<b>", True, work.convention)


def test_the_command_line_reads_and_writes_it(saved, tmp_path, capsys):
    more, out = str(tmp_path / "b.rasterlab"), str(tmp_path / "out.png")
    assert main(["apply", str(saved), more, "flip"]) == main(["apply", more, out]) == 0
    assert "Step 3 is skipped" in capsys.readouterr().err
    assert documents.load(more).steps == (*STEPS, Step("flip"))
    assert_array_equal(imgcore.read(out).pixels, imgcore.ops.median(picture((40, 30, 3)), size=5)[:, ::-1])
    assert main(["apply", out, more, "crop:x=99"]) == 1 and len(documents.load(more).steps) == 4


@pytest.mark.parametrize(
    "entry", [{"op": "future", "params": {"a": [1, {"b": 2}]}}, {"op": "mean", "params": {"new": 1}}]
)
def test_a_step_that_cannot_be_run_is_kept(saved, tmp_path, entry, capsys):
    rewrite(saved, lambda index: index["recipe"]["steps"].insert(0, entry))
    work = documents.load(saved)
    assert History(work.picture.pixels).replay(work.steps).outcomes[0].problem
    assert main(["apply", str(saved), str(tmp_path / "out.png")]) == 1 and "Step 1" in capsys.readouterr().err
    assert main(["apply", str(saved), str(saved), "flip"]) == 0
    assert json.loads(zipfile.ZipFile(saved).read("document.json"))["recipe"]["steps"][0] == entry


def npy(shape, descr="|u1"):
    np.lib.format.write_array_header_1_0(out := io.BytesIO(), {"descr": descr, "fortran_order": False, "shape": shape})
    return out.getvalue() + bytes(20)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-40]), "cut short"),
        (lambda path: path.write_bytes(b""), "empty"),
        (lambda path: path.write_bytes(b"\x89PNG"), "not a RasterLab document"),
        (lambda path: path.unlink(), "no such file"),
        (lambda path: rewrite(path, lambda index: index.update(format=3)), "newer"),
        (lambda path: rewrite(path, lambda index: index.pop("source")), "'source' is missing"),
        (lambda path: rewrite(path, lambda index: index["source"]["metadata"].update(dpi="x")), "dpi"),
        (lambda path: rewrite(path, lambda index: index["source"].update(pixels="../x.npy")), "damaged"),
        (
            lambda path: rewrite(path, lambda index: index["recipe"].update(steps=[{"op": "flip"}] * 9999)),
            "9,999 steps",
        ),
        (lambda path: rewrite(path, **{"source.npy": npy((10**6, 10**6))}), "above the limit"),
        (lambda path: rewrite(path, **{"source.npy": npy((50, 50))}), "cut short"),
        (lambda path: rewrite(path, **{"source.npy": npy((2, 2), "|O")}), "no image"),
        (lambda path: rewrite(path, **{"document.json": " " * 2**26}), "limit"),
        (lambda path: rewrite(path, **{"document.json": "[" * 10**5}), "damaged"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(saved, spoil, cause):
    spoil(saved)
    with pytest.raises(imgcore.FileError, match=cause):
        documents.load(saved)


def test_no_changed_byte_goes_unnoticed(saved):
    whole, good, random = saved.read_bytes(), documents.load(saved), np.random.default_rng(0)
    for at in [*range(0, 400, 3), *random.integers(len(whole), size=60), *range(-200, 0)]:
        spoilt = bytearray(whole)
        spoilt[at] ^= 1 << random.integers(8)
        saved.write_bytes(spoilt)
        try:
            work = documents.load(saved)
        except imgcore.FileError:
            continue
        assert work.steps == good.steps and np.array_equal(work.picture.pixels, good.picture.pixels)


@pytest.mark.parametrize("damage", [(b"}", b"("), (b"'descr'", b"'descr "), (b"{", b"\0"), (b"False", b"\n  \n(")])
def test_a_broken_array_header_is_named(tmp_path, damage):
    documents.save(tmp_path / "a.rasterlab", DocumentContent(imgcore.Picture(np.zeros((4, 5), np.uint8))))
    with zipfile.ZipFile(tmp_path / "a.rasterlab") as whole, zipfile.ZipFile(tmp_path / "b.rasterlab", "w") as broken:
        broken.writestr("document.json", whole.read("document.json"))
        broken.writestr("source.npy", whole.read("source.npy").replace(*damage))
    with pytest.raises(imgcore.FileError, match="damaged"):
        documents.load(tmp_path / "b.rasterlab")
