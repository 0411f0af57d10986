"""The public functions as a notebook uses them: any kind of image, clear errors, help and display."""

import inspect
import io
import pickle
import pydoc
from contextlib import suppress

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import app
import imgcore
from imgcore import ops
from imgcore.framework import registry
from tests.support import blobs, picture

pytestmark = pytest.mark.filterwarnings("error")
GREY, RGB = picture((16, 20)), picture((16, 20, 3))
MASK = blobs((16, 20), share=0.3)
UNIT = (GREY // 16 / 16).astype(np.float32)
KINDS = {
    "float64": (UNIT.astype(np.float64), UNIT),
    "float16": (UNIT.astype(np.float16), UNIT),
    "bool": (MASK, MASK * np.uint8(255)),
    "int64": (GREY.astype(np.int64), GREY),
    "big-endian int32": (GREY.astype(">i4") * 9, GREY * np.uint16(9)),
    "Picture": (imgcore.Picture(RGB), RGB),
    "Pillow": (Image.fromarray(RGB), RGB),
    "Pillow 1-bit": (Image.fromarray(MASK), MASK * np.uint8(255)),
    "Pillow 16-bit": (Image.fromarray(GREY * np.uint16(257)), GREY * np.uint16(257)),
    "Pillow palette": (PALETTE := Image.fromarray(RGB).quantize(8), np.array(PALETTE.convert("RGB"))),
    "Pillow CMYK": (Image.fromarray(RGB).convert("CMYK"), RGB),
}


@pytest.mark.parametrize(("given", "pixels"), KINDS.values(), ids=KINDS)
def test_every_function_takes_every_kind_of_image(given, pixels, tmp_path):
    for result in ops.flip(given), imgcore.apply(given, "flip"):
        assert result.dtype == pixels.dtype and np.array_equal(result, pixels[:, ::-1])
    assert not ops.combine(pixels, other=given, how="difference").any()
    assert imgcore.compare(given, pixels).mse == imgcore.compare(pixels, given).mse == 0
    assert imgcore.sweep(given, {"a": given}, ["mean"])[1].scores == imgcore.compare(pixels, ops.mean(pixels))
    for name in "histogram", "describe", "diagnose", "estimate_noise", "find_objects", "find_lines", "find_circles":
        assert repr(getattr(imgcore, name)(given)) == repr(getattr(imgcore, name)(pixels))
    imgcore.write(tmp_path / "a.tif", given)
    assert np.array_equal(imgcore.read(tmp_path / "a.tif"), pixels)


def test_a_mask_keeps_its_objects_or_the_user_is_told():
    assert len(imgcore.find_objects(MASK)) == ndimage.label(MASK, np.ones((3, 3)))[1] > 1
    assert imgcore.find_objects(MASK.astype(int)) == imgcore.find_objects(MASK)
    with pytest.warns(UserWarning, match="array > 0") as caught:
        ops.erode(MASK.astype(int))
    assert caught[0].filename == __file__


@pytest.mark.parametrize("offset", [300, -300])
def test_integers_that_get_different_depths_are_not_scaled(offset):
    clean = GREY.astype(int)
    moved = clean + offset
    for reference in clean, GREY:
        assert imgcore.compare(reference, moved).mse == imgcore.compare(moved, reference).mse == 300**2
    assert (ops.combine(clean, other=moved, how="difference") == 300).all()
    assert (ops.combine(moved, other=GREY, how="difference") == 300).all()
    with pytest.raises(imgcore.ImageError, match="cannot hold"):
        ops.combine(GREY, other=moved)
    assert imgcore.compare(clean, GREY / 255).mse == 0


def test_a_sweep_scales_each_image_by_its_own_type():
    images = {"counts": GREY.astype(int) + 300, "deep": GREY * np.uint16(257)}
    assert [row.scores.mse for row in imgcore.sweep(GREY, images, [])] == [300**2, 0]


def test_floats_beyond_white_get_a_warning_only_where_white_matters(tmp_path):
    levels = GREY.astype(float)
    assert np.array_equal(ops.median(levels), ops.median(GREY))
    ops.gaussian_noise(levels, sigma=5)
    imgcore.write(tmp_path / "a.tif", levels)
    for call in ops.negative, ops.gaussian_noise, imgcore.find_objects, lambda v: imgcore.write(tmp_path / "a.png", v):
        with pytest.warns(UserWarning, match="white is 1.0"):
            call(levels)


def test_channels_first_and_two_channels_name_the_remedy():
    with pytest.raises(imgcore.ImageError, match="moveaxis"):
        ops.median(np.moveaxis(RGB, -1, 0))
    with pytest.raises(imgcore.ImageError, match="one image at a time"):
        ops.median(np.stack([GREY, GREY]))
    for call in ops.median, imgcore.describe, lambda v: imgcore.compare(v, v):
        with pytest.warns(UserWarning, match=r"array\[\.\.\., 1\]"):
            call(RGB[..., :2])
        call(imgcore.Picture(RGB[..., :2]))
        call(np.dstack([GREY, MASK * np.uint8(255)]))


@pytest.mark.parametrize("box", [(2, 3, 4, 5), [2, 3, 4, 5], np.array([2, 3, 4, 5]), np.s_[3:8, 2:6]], ids=str)
def test_a_region_may_be_a_box(box):
    expected = GREY.copy()
    expected[3:8, 2:6] = 255 - GREY[3:8, 2:6]
    assert np.array_equal(ops.negative(GREY, region=box), expected)


BAD = [
    *(None, True, -1, 1.5, np.nan, 10**400, 1j, "", "?", "a\0.png", "\ud800.png", b"a.png", object(), len, int),
    *([], [None], [[1]], (1, 2), (1, 2, 3, "4"), (1, 2, 3, 10**400), np.s_[-3:, ::2], {}, {1: None}, {"a": 1}),
    *(GREY, np.array(1), np.array([1, 2]), np.array([["a"]]), GREY * 1j, GREY * 1e300, imgcore.Picture(None)),
]
CALLS = {
    "read": {"path": "a.png"},
    "write": {"path": "b.jpg", "image": GREY},
    "read_stack": {"path": "a.png"},
    "write_stack": {"path": "b.tif", "pages": [GREY, GREY]},
    "project": {"pages": [GREY, GREY]},
    "load_plugin": {},
    "compare": {"reference": GREY, "image": GREY},
    "sweep": {"reference": GREY, "pictures": {"a": GREY}, "trials": ["negative"]},
    "custom": {},
    **{name: {"pixels": GREY[:4, :4]} for name in ("histogram", "describe", "diagnose", "estimate_noise")},
    **{name: {"pixels": GREY[:4, :4]} for name in ("find_circles", "find_lines", "find_objects")},
    **{f"ops.{name}": {"pixels": GREY} for name in ("median", "convolve", "affine", "erode", "curve")},
    "ops.combine": {"pixels": GREY, "other": GREY},
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", CALLS)
def test_bad_input_raises_nothing_but_error(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_operations", dict(imgcore.operations()))  # `custom` may add one
    imgcore.write("a.png", GREY)
    function, others = getattr(ops if "." in name else imgcore, name.removeprefix("ops.")), []
    for argument in [*inspect.signature(function).parameters, *["unknown"] * (name != "custom")]:
        for value in BAD:
            if (name == "sweep" and callable(value)) or (argument == "trials" and value is None):
                continue  # the caller's own function, and the slow default
            try:
                with suppress(imgcore.Error):
                    function(**CALLS[name] | {argument: value})
            except Exception as error:
                others.append(f"{argument}={value!r:.30}: {error!r:.90}")
    assert not others, "\n".join(others)


def test_every_public_function_is_tried_with_bad_input():
    functions = {name for name in imgcore.__all__ if inspect.isfunction(getattr(imgcore, name))}
    assert functions - set(CALLS) == {"apply", "operations"}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: imgcore.read(None), "path must be a file's name"),
        (lambda: imgcore.write(GREY, "a.png"), "The path comes first"),
        (lambda: imgcore.apply("median", GREY), r'apply\(pixels, "median"\)'),
        (lambda: ops.median(GREY, 5), r"median\(pixels, size=3\)"),
        (lambda: ops.median("a.png"), "imgcore.read"),
        (lambda: imgcore.compare(GREY, GREY, data_range=255), "It takes reference, image, channels, peak"),
    ],
)
def test_common_slips_name_their_remedy(call, words):
    with pytest.raises(imgcore.Error, match=words):
        call()


def test_help():
    signature = "(pixels, *, size=3, height=None, border='mirror', fill=0, region=None)"
    assert str(inspect.signature(ops.median)) == signature
    text = pydoc.plain(pydoc.render_doc(ops.bilateral))
    parts = ["Parameters", "sigma_range : a level above 0; default 50", "region :", "weights ∝", "Tomasi and Manduchi"]
    assert sorted(parts, key=text.index) == parts
    listed = pydoc.render_doc(ops)
    assert all(f" {each.documented_name} " in listed for each in imgcore.operations().values() if not each.origin)


def test_version_reprs_and_pickling():
    assert imgcore.__version__ == app.__version__
    image = imgcore.Picture(RGB)
    assert np.asarray(image) is RGB and not np.shares_memory(np.array(image), RGB)
    assert not np.shares_memory(ops.crop(image), RGB)
    assert repr(image) == "<Picture 20×16 RGB, 8-bit>"
    assert repr(imgcore.compare(GREY, GREY)) == "<Scores MSE 0.00, PSNR ∞ dB, MAE 0.00, SSIM 1.0000>"
    rows = imgcore.sweep(GREY, {"a": GREY}, ["mean:size=3"])
    assert repr(rows[0]) == "<Trial 'a', Unfiltered: PSNR ∞ dB, rank 1>"
    assert repr(pickle.loads(pickle.dumps(rows))) == repr(rows)
    for function in imgcore.compare, imgcore.sweep, imgcore.apply, ops.median, ops.normal_noise:
        assert pickle.loads(pickle.dumps(function)) is function


def test_what_jupyter_shows():
    def shown(pixels):
        return np.array(Image.open(io.BytesIO(imgcore.Picture(pixels)._repr_png_())))

    rgba = picture((5, 6, 4))
    assert np.array_equal(shown(rgba), rgba)
    assert shown(np.array([[0, 4095]], np.uint16))[0, :, 0].tolist() == [0, 255]
    assert shown(np.full((1, 3000), np.nan)).shape[:2] == (1, 1024)
    assert "<th>PSNR</th><td>∞ dB</td>" in imgcore.compare(GREY, GREY)._repr_html_()
    table = imgcore.sweep(GREY, {"<b>": GREY}, ["mean:size=3/5"], metric="ssim")._repr_html_()
    assert table.count("<td>&lt;b&gt;</td>") == 3 and "Best by SSIM" in table
