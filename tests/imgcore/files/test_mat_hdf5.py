import io
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from imgcore.errors import FileError
from imgcore.files import decode, read
from imgcore.files.stack_reading import read_stack
from tests.instruments import mat73

h5py = pytest.importorskip("h5py")


def test_pages_and_notes_are_those_of_version_5(noise, tmp_path):
    old, new, grey = tmp_path / "old.mat", tmp_path / "new.mat", noise()
    for variables in (
        {"a": grey, "sigma": 2.0, "title": "words"},
        {"a": noise(3, np.uint16), "b": grey > 99, "c": noise(6) / 7},
        {"a": noise(size=(19, 27, 3, 2))},
        {"a": noise(size=(2, 3, 8, 8, 3))},
        {"a": grey - np.int16(99)},
        {"a": np.ones((64, 3)), "scan": {"frames": [grey, 255 - grey], "gain": 3.0}},
    ):
        new.write_bytes(mat73(**variables))
        if "scan" in variables:
            variables["scan"]["frames"] = cells = np.empty(2, object)
            cells[:] = [grey, 255 - grey]
        scipy.io.savemat(old, variables)
        for page in range(read(old).metadata.pages):
            found, wanted = read(new, page=page), read(old, page=page)
            assert_array_equal(found.pixels, wanted.pixels, strict=True)
            assert (found.notes, found.metadata) == (wanted.notes, wanted.metadata)


def test_a_file_that_matlab_wrote():
    path = Path(scipy.io.matlab.__file__).with_name("tests") / "data" / "testhdf5_7.4_GLNX86.mat"
    assert_array_equal(read(path).pixels, np.float32([np.arange(9) * np.pi / 4]))


def test_a_stack_of_signed_integers_has_one_depth(tmp_path):
    (tmp_path / "a.mat").write_bytes(mat73(a=np.broadcast_to(np.int16([1, 300, -1, 0, 0]), (8, 9, 5))))
    pages = [page.pixels for page in read_stack(tmp_path / "a.mat")]
    assert_array_equal([page[0, 0] for page in pages], np.float32([1, 300, -1, 0, 0]), strict=True)
    assert {page.dtype.name for page in pages} == {"float32"}


def changed(change):
    file = io.BytesIO(mat73())
    with h5py.File(file, "r+") as root:
        change(root)
    return file.getvalue()


def test_refusals():
    def cell_in_itself(root):
        cell = root.create_dataset("a", (1, 2), h5py.ref_dtype)
        cell[0, 0] = cell[0, 1] = cell.ref

    for change, cause in [
        (lambda root: root.create_dataset("a", (30000, 30000), "u1", chunks=True), "above the limit"),
        (lambda root: root.create_dataset("a", (10**9, 90, 90), "u1", chunks=True), "larger than the file"),
        (lambda root: root.create_dataset("a", (5, 5), [("real", "f8"), ("imag", "f8")]), "a is complex"),
        (lambda root: root.create_dataset("a", (5, 5), "u1", external="other.bin"), "another file"),
        (lambda root: root.update(a=h5py.ExternalLink("other.mat", "a")), "no array"),
        (cell_in_itself, "no array"),
    ]:
        with pytest.raises(FileError, match=cause):
            decode(changed(change), "a")
