"""Stacks against tifffile and NumPy, which wrote or will read the same files."""

import os
import tracemalloc
from unittest import mock

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageFile

import imgcore
from imgcore import FileError, ImageError, ParameterError, Picture, Stack, project, read_stack, write_stack
from imgcore.algorithms import stack_projection
from imgcore.files import Metadata, guards
from imgcore.files.formats import tiff_stack_writer
from imgcore.files.picture import Axis
from imgcore.files.stack_reading import in_counting_order
from imgcore.job import Job

DATA = np.random.default_rng(0).integers(0, 4096, (2, 3, 2, 7, 9), np.uint16)
PAGES = DATA.reshape(-1, 7, 9)


def pixels_of(stack):
    return np.array([page.pixels for page in stack])


@pytest.fixture
def hyperstack(tmp_path):
    settings = {"axes": "TZCYX", "unit": "um", "spacing": 0.5, "finterval": 2.0}
    tifffile.imwrite(tmp_path / "in.tif", DATA, imagej=True, resolution=(4, 5), metadata=settings)
    return tmp_path / "in.tif"


def test_a_stack_is_a_sequence_of_its_pages(hyperstack):
    stack = read_stack(hyperstack)
    assert len(stack) == 12 and list(stack.axes.items()) == [("T", 2), ("Z", 3), ("C", 2)]
    assert_array_equal(pixels_of(stack), PAGES)
    assert_array_equal(stack[-2].pixels, PAGES[10])
    assert_array_equal(pixels_of(stack[1::2]), PAGES[1::2])
    assert (stack[4].metadata.page, stack[4].metadata.calibration, stack[4].notes) == (4, (4, 5, "µm"), ())
    with pytest.raises(IndexError):
        stack[12]
    with pytest.raises(ImageError, match=r"stack\[0\]"):
        imgcore.apply(stack, "median")


@pytest.mark.parametrize(
    ("options", "axes"),
    [
        ({"ome": True, "metadata": {"axes": "TCZYX"}}, {"T": 2, "C": 3, "Z": 2}),
        ({"ome": True, "metadata": {"axes": "ZTCYX"}, "bigtiff": True, "byteorder": ">"}, {"Z": 2, "T": 3, "C": 2}),
        ({"metadata": {"axes": "CZTYX"}, "compression": "zlib"}, {"C": 2, "Z": 3, "T": 2}),
        ({"imagej": True, "truncate": True, "metadata": {"axes": "TZCYX"}}, {"T": 2, "Z": 3, "C": 2}),
        ({}, {"I": 2, "J": 3, "K": 2}),
        ({"metadata": None}, {"I": 12}),
    ],
)
def test_axes_survive_reading_and_writing(tmp_path, options, axes):
    tifffile.imwrite(tmp_path / "in.tif", DATA, photometric="minisblack", **options)
    stack = read_stack(tmp_path / "in.tif")
    assert list(stack.axes.items()) == list(axes.items())
    assert_array_equal(pixels_of(stack), PAGES)
    write_stack(tmp_path / "out.tif", stack)
    expected = DATA.transpose(*(list(axes).index(name) for name in "TZC"), 3, 4) if "Z" in axes else DATA
    assert_array_equal(
        tifffile.imread(tmp_path / "out.tif"), expected.reshape(-1, 7, 9) if len(axes) == 1 else expected
    )
    assert imgcore.compare(stack, read_stack(tmp_path / "out.tif")).mse == 0


@pytest.mark.parametrize("kind", [lambda stack: stack, list, iter, lambda stack: stack.map(np.copy)])
def test_calibration_and_spacings_are_kept(hyperstack, tmp_path, kind):
    write_stack(tmp_path / "out.tif", kind(read_stack(hyperstack)))
    with tifffile.TiffFile(tmp_path / "out.tif") as file:
        assert (file.series[0].axes, len(file.pages), file.pages[5].resolution) == ("TZCYX", 12, (4, 5))
        assert [file.imagej_metadata[key] for key in ("unit", "spacing", "finterval")] == ["um", 0.5, 2]
    with Image.open(tmp_path / "out.tif") as image:
        image.seek(11)
        assert_array_equal(image, PAGES[11])
    write_stack(tmp_path / "out.npy", kind(read_stack(hyperstack)))
    assert_array_equal(np.load(tmp_path / "out.npy", mmap_mode="r"), DATA, strict=True)
    again = read_stack(tmp_path / "out.npy")
    assert again.layout == read_stack(hyperstack).layout and again[3].metadata.calibration == (4, 5, "µm")


@pytest.mark.parametrize("name", ["out.tif", "out.npy"])
@pytest.mark.parametrize("shape", [(3, 5, 4), (2, 1, 1), (4, 5, 3, 3), (2, 5, 6, 4), (5, 6, 7, 2)])
@pytest.mark.parametrize("depth", ["uint8", "uint16", "float32"])
def test_plain_arrays_come_back_as_the_same_pages(tmp_path, name, shape, depth):
    pages = np.random.default_rng(1).integers(0, 256, shape).astype(depth)
    write_stack(tmp_path / name, (page for page in pages))
    assert_array_equal(pixels_of(read_stack(tmp_path / name)), pages, strict=True)


def test_above_four_gigabytes_one_directory_speaks_for_all_pages(hyperstack, tmp_path, monkeypatch):
    monkeypatch.setattr(tiff_stack_writer, "CLASSIC_LIMIT", 2000)
    write_stack(tmp_path / "out.tif", read_stack(hyperstack))
    with tifffile.TiffFile(tmp_path / "out.tif") as file:
        assert len(file.pages) == 1
        assert_array_equal(file.asarray(), DATA)
    assert_array_equal(pixels_of(read_stack(tmp_path / "out.tif")), PAGES)


def test_pages_of_different_sizes_fit_a_tiff_but_no_array(tmp_path):
    pages = [PAGES[0], np.zeros((3, 5, 3), np.uint8), np.ones((1, 3), np.uint8)]
    write_stack(tmp_path / "out.tif", pages)
    with tifffile.TiffFile(tmp_path / "out.tif") as file:
        assert [page.asarray().tolist() for page in file.pages] == [page.tolist() for page in pages]
    for name, given, cause in ("a.npy", pages, "page 2 is 5×3"), ("a.png", pages, "cannot hold a stack"):
        with pytest.raises(FileError, match=cause):
            write_stack(tmp_path / name, given)
    with pytest.raises(ImageError, match="at least one page"):
        write_stack(tmp_path / "a.tif", [])
    assert [path.name for path in tmp_path.iterdir()] == ["out.tif"]


@pytest.mark.parametrize("name", ["signed.tif", "signed.npy"])
@pytest.mark.parametrize(("last", "depth"), [(-5, np.float32), (300, np.uint16)])
def test_all_pages_get_the_depth_that_any_needs(tmp_path, name, last, depth):
    numbers = np.ones((5, 6, 7), np.int32)
    numbers[-1, 0, 0] = last
    (np.save if name.endswith("npy") else tifffile.imwrite)(tmp_path / name, numbers)
    assert all(page.pixels.dtype == depth for page in read_stack(tmp_path / name))
    assert_array_equal(pixels_of(read_stack(tmp_path / name)), numbers)


def test_a_stack_never_mixes_two_versions_of_its_file(hyperstack):
    stack, kept = read_stack(hyperstack), read_stack(hyperstack)
    kept.files[0].keep()
    write_stack(hyperstack, stack.map(lambda pixels: pixels[1:]))
    assert_array_equal(pixels_of(read_stack(hyperstack)), PAGES[:, 1:])
    assert_array_equal(pixels_of(kept), PAGES)
    with pytest.raises(FileError, match="has changed"):
        stack[1]
    copy = kept.files[0].path
    del kept
    assert not copy.exists()


def test_a_cut_stack_keeps_its_whole_pages_and_claims_no_axes(hyperstack):
    os.truncate(hyperstack, tifffile.imread(hyperstack).nbytes // 2 + 500)
    stack = read_stack(hyperstack)
    assert list(stack.axes) == ["I"] and "may be missing" in stack[0].notes[0]
    assert_array_equal(pixels_of(stack), PAGES[: len(stack)])


def test_several_files_are_one_stack(tmp_path):
    paths = [tmp_path / f"frame{number}.png" for number in (1, 2, 10)]
    for path, page in zip(paths, PAGES, strict=False):
        imgcore.write(path, page)
    assert in_counting_order(sorted(paths)) == paths
    assert_array_equal(pixels_of(read_stack(paths)), PAGES[:3])
    imgcore.write(paths[1], PAGES[1, 1:])
    with pytest.raises(FileError, match=r"frame2\.png is 9×6"):
        read_stack(paths)


def test_a_cancelled_save_leaves_the_old_file(hyperstack):
    with Job() as job, pytest.raises(imgcore.Cancelled):
        write_stack(hyperstack, read_stack(hyperstack).map(lambda pixels: job.cancel() or pixels))
    assert_array_equal(tifffile.imread(hyperstack), DATA)


def test_one_page_is_in_memory_at_a_time(tmp_path):
    page = np.zeros((256, 256), np.uint16)
    write_stack(tmp_path / "in.tif", [page] * 60)
    tracemalloc.start()
    write_stack(tmp_path / "out.tif", read_stack(tmp_path / "in.tif").map(np.flipud))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 15 * page.nbytes


@pytest.mark.parametrize("depth", ["uint8", "uint16", "float32"])
@pytest.mark.parametrize("shape", [(6, 5, 7), (5, 4, 3, 3), (1, 2, 2)])
def test_projections_are_numpys(depth, shape, monkeypatch):
    monkeypatch.setattr(stack_projection, "_MEDIAN_BYTES", 50)
    pages = np.random.default_rng(2).integers(0, 256, shape).astype(depth)
    for how, expected in ("mean", np.mean), ("sum", np.sum), ("std", np.std):
        found = project(iter(pages), how)
        assert found.dtype == np.float32
        assert_allclose(found, expected(pages.astype(float), axis=0), rtol=1e-6)
    middle = np.median(pages, axis=0)
    middle = middle if depth == "float32" else np.rint(middle)
    for how, expected in ("minimum", pages.min(0)), ("maximum", pages.max(0)), ("median", middle.astype(depth)):
        assert_array_equal(project(pages, how=how), expected, strict=True)


def test_projections_leave_nan_out_and_refuse_what_does_not_fit():
    pages = np.float32([[[1, np.nan]], [[np.nan, np.nan]], [[4, np.nan]]])
    found = {how: project(pages, how)[0].tolist() for how in stack_projection.PROJECTIONS}
    assert [each[0] for each in found.values()] == [2.5, 2.5, 1, 4, 5, 1.5]
    assert all(np.isnan(each[1]) for each in found.values())
    with pytest.raises(ImageError, match="page 2 is 9×6"):
        project([PAGES[0], PAGES[0, 1:]])
    for pages, how in (PAGES, "mode"), ("stack.tif", "mean"), (PAGES[0], "mean"):
        with pytest.raises(ParameterError):
            project(pages, how)


def test_a_projection_along_an_axis_leaves_the_others(hyperstack):
    result = stack_projection.projected(read_stack(hyperstack), "maximum", "Z")
    assert result.layout == (Axis("T", 2, 2.0, "s"), Axis("C", 2)) and result[3].metadata.calibration == (4, 5, "µm")
    assert_array_equal(pixels_of(result), DATA.max(axis=1).reshape(4, 7, 9))


def test_stacks_are_scored_over_every_sample():
    clean, noisy = PAGES, PAGES + np.arange(12, dtype=np.uint16)[:, None, None]
    stacks = [Stack.of([Picture(page, Metadata()) for page in each]) for each in (clean, noisy)]
    whole, expected = imgcore.compare(*stacks, peak="max"), imgcore.compare(*map(np.vstack, (clean, noisy)), peak="max")
    for name in "mse", "psnr", "mae", "snr", "pmse", "max_error":
        assert getattr(whole, name) == pytest.approx(getattr(expected, name))
    with pytest.raises(ImageError, match="reference has 5 pages, but the image 12"):
        imgcore.compare(stacks[0][:5], stacks[1])


def test_the_scores_of_a_stack_count_the_missing_samples_of_all_its_pages():
    pages = np.full((3, 4, 4), 0.5, np.float32)
    pages[:, 0, 0] = pages[2, 1, 1] = np.nan
    stack = Stack.of([Picture(page) for page in pages])
    assert imgcore.compare(stack, stack).notes == ("4 samples are NaN or infinite, and left out.",)


def test_a_saved_stack_is_scored_against_its_own_pages_although_imagej_renames_and_reorders_its_axes(tmp_path):
    source = Stack.of([Picture(page) for page in PAGES], (Axis("I", 2), Axis("T", 3), Axis("C", 2)))
    write_stack(tmp_path / "out.tif", source)
    saved = read_stack(tmp_path / "out.tif")
    assert saved.axes == {"T": 3, "Z": 2, "C": 2}
    assert imgcore.compare(source, saved).mse == imgcore.compare(saved, source).mse == 0


@pytest.mark.parametrize(("name", "options"), [("a.gif", {"disposal": 1}), ("a.webp", {"lossless": True})])
def test_an_animation_is_opened_once_for_all_its_frames_and_gives_them_in_any_order(tmp_path, name, options):
    frames = [Image.fromarray((page // 16).astype(np.uint8)) for page in PAGES]
    frames[0].save(tmp_path / name, save_all=True, append_images=frames[1:], **options)
    alone = np.array([imgcore.read(tmp_path / name, page=page).pixels for page in range(len(frames))])
    stack, before = read_stack(tmp_path / name), len(guards._known)
    with mock.patch.object(
        ImageFile.ImageFile, "__init__", autospec=True, side_effect=ImageFile.ImageFile.__init__
    ) as opened:
        assert_array_equal(pixels_of(stack), alone)
        assert opened.call_count == 1
        opened.reset_mock()
    assert_array_equal(pixels_of(stack[::-2]), alone[::-2])
    assert len(guards._known) <= before
