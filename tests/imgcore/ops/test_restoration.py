from fractions import Fraction as F

import numpy as np
import pytest
from scipy import fft, signal
from skimage import data as samples
from skimage.restoration import denoise_nl_means, inpaint_biharmonic

import imgcore
from imgcore import job, ops
from imgcore.algorithms.restoration import collaborative
from imgcore.algorithms.restoration.collaborative import Pass
from imgcore.editing.explain import explain
from imgcore.framework.plans import Watch
from imgcore.framework.steps import Step
from imgcore.measure.noise.levels import white_sigma
from tests.support import BORDERS, DEPTHS, assert_matches, exact, picture, windows

GREY, COLOUR = samples.camera()[60:220, 160:320], samples.astronaut()[40:168, 150:278]
DENOISERS = ["bm3d", "dct_denoise", "camera_denoise", "learned_denoise", "remove_impulses", "restore"]


def psnr(clean, image):
    return imgcore.compare(clean, image, ssim=False).psnr


def haar(size):
    if size == 1:
        return np.ones((1, 1))
    return np.vstack([np.kron(haar(size // 2), [1, 1]), np.kron(np.eye(size // 2), [1, -1])]) / 2**0.5


def naive_pass(noisy, sigma, how, pilot=None):
    """One stage of BM3D on a grey image, straight from the paper."""
    guide, window = noisy if pilot is None else pilot, np.outer(*[np.kaiser(8, 2)] * 2)
    sums, weights = np.zeros((2, *noisy.shape))
    corners = [[*range(0, side - 8, how.stride), side - 8] for side in noisy.shape]

    def patch(image, y, x):
        return image[y : y + 8, x : x + 8].astype(float)

    def spectrum(image, group):
        return np.tensordot(haar(len(group)), [fft.dctn(patch(image, *at), norm="ortho") for at in group], 1)

    for y, x in ((y, x) for y in corners[0] for x in corners[1]):
        top, left = (
            max(min(v - how.search // 2, n - 7 - how.search), 0) for v, n in zip((y, x), noisy.shape, strict=True)
        )
        others = {(top + dy, left + dx) for dy, dx in np.ndindex(how.search, how.search)} - {(y, x)}
        others = sorted(others, key=lambda at: np.square(patch(guide, *at) - patch(guide, y, x)).sum())
        group = [(y, x), *others[: how.group - 1]]
        power = spectrum(guide, group) ** 2
        gains = (power > (2.7 * sigma) ** 2) * 1.0 if pilot is None else power / (power + sigma**2)
        weight, gains[0, 0, 0] = 1 / max(np.square(gains).sum(), 1), 1
        for at, each in zip(group, np.tensordot(haar(len(group)).T, gains * spectrum(noisy, group), 1), strict=True):
            sums[at[0] : at[0] + 8, at[1] : at[1] + 8] += weight * window * fft.idctn(each, norm="ortho")
            weights[at[0] : at[0] + 8, at[1] : at[1] + 8] += weight * window
    return sums / weights


@pytest.mark.parametrize("how", [Pass(2), Pass(5, 8, 16)], ids=["sliding DCT", "BM3D"])
def test_both_stages_equal_a_naive_loop(how):
    noisy = (GREY[40:72, 60:96] + np.random.default_rng(0).normal(0, 20, (32, 36))).astype(np.float32)
    first = collaborative.filtered(noisy[None], 20, how)
    second = collaborative.filtered(noisy[None], 20, how, first)
    for ours, naive in (first, naive_pass(noisy, 20, how)), (second, naive_pass(noisy, 20, how, first[0])):
        assert np.median(np.abs(ours[0] - naive)) < 0.01 and np.abs(ours[0] - naive).mean() < 0.1  # near ties may swap


@pytest.mark.parametrize("clean", [GREY, COLOUR], ids=["grey", "colour"])
def test_bm3d_beats_non_local_means(clean):
    noisy = ops.normal_noise(clean, sigma=25)
    peer = denoise_nl_means(noisy, 5, 6, 0.06, sigma=25 / 255, channel_axis=2 if clean.ndim == 3 else None)
    best, fast, sliding = (
        psnr(clean, each) for each in (ops.bm3d(noisy), ops.bm3d(noisy, effort="fast"), ops.dct_denoise(noisy))
    )
    assert best > fast > sliding and best > psnr(clean, peer.astype(np.float32)) + 0.8


def test_clipping_leaves_no_bias():
    noisy = ops.normal_noise(np.full((96, 96), 10, np.uint8), sigma=30)
    assert noisy.mean() > 17 and ops.bm3d(noisy, sigma=30).mean() == pytest.approx(10, abs=1)


@pytest.mark.parametrize("share", [0.1, 0.6])
def test_salt_and_pepper_is_filled_in_and_the_rest_stays(share):
    noisy = ops.impulse_noise(GREY, share=share)
    hit, mended = (noisy == 0) | (noisy == 255), ops.remove_impulses(noisy)
    assert np.array_equal(mended[~hit], noisy[~hit])
    assert psnr(GREY, mended) > psnr(GREY, inpaint_biharmonic(noisy, hit).clip(0, 1).astype(np.float32))


def test_areas_that_are_white_stay_white():
    clean = GREY.copy()
    clean[20:80, 20:80] = 255
    assert (ops.remove_impulses(ops.impulse_noise(clean, share=0.1))[24:76, 24:76] > 245).mean() > 0.99


def test_impulses_of_any_value():
    noisy = ops.uniform_noise(COLOUR, amplitude=150, share=0.15)
    assert psnr(COLOUR, ops.remove_impulses(noisy)) > psnr(COLOUR, ops.median(noisy)) + 4


def blotchy(clean):
    """Noise that neighbours and channels partly share."""
    random = np.random.default_rng(0)
    white = random.normal(0, 24, (*clean.shape[:2], 1)) + random.normal(0, 18, clean.shape)
    blotches = ops.gaussian(white.astype(np.float32), sigma=0.7)
    return np.rint(clean + blotches).clip(0, 255).astype(np.uint8)


def test_camera_noise_needs_its_own_denoiser():
    clean = samples.chelsea()
    noisy = blotchy(clean)
    assert psnr(clean, ops.camera_denoise(noisy)) > psnr(clean, ops.bm3d(noisy, sigma=white_sigma(noisy))) + 1.5


def test_a_real_photo_at_iso_6400(data):
    clean, noisy = (imgcore.read(data / f"camera/cc/d800_iso6400_1_{end}.png").pixels for end in ("mean", "real"))
    assert psnr(clean, ops.restore(noisy)) > psnr(clean, noisy) + 4


@pytest.mark.parametrize(
    ("kind", "spoil"),
    [("none", np.copy), ("normal", ops.normal_noise), ("impulse", ops.impulse_noise), ("camera", blotchy)],
)
def test_restore_knows_each_kind(kind, spoil):
    clean = samples.chelsea() if kind != "none" else GREY
    noisy = spoil(clean)
    assert imgcore.estimate_noise(noisy).kind == kind
    assert psnr(clean, ops.restore(noisy)) >= psnr(clean, noisy) + 2


@pytest.mark.parametrize("sigma", [5, 15, 50])
def test_sigma_and_share_are_estimated(sigma):
    clean = samples.camera()
    assert imgcore.estimate_noise(ops.normal_noise(clean, sigma=sigma)).sigma == pytest.approx(sigma, rel=0.06)
    assert imgcore.estimate_noise(ops.impulse_noise(clean, share=sigma / 100)).share == pytest.approx(sigma / 100, 0.1)


@pytest.mark.parametrize("op", DENOISERS)
@pytest.mark.parametrize(("depth", "gain", "offset"), [("uint16", 16, 0), ("uint16", 257, 0), ("float32", 3, -900)])
def test_other_ranges_are_mended_alike(op, depth, gain, offset):
    clean = GREY[:96, :96]
    noisy = ops.impulse_noise(clean) if op == "remove_impulses" else ops.normal_noise(clean, sigma=12)
    deep = imgcore.apply((noisy * float(gain) + offset).astype(depth), op)
    back = np.rint((deep.astype(float) - offset) / gain).clip(0, 255).astype(np.uint8)
    assert psnr(clean, back) == pytest.approx(psnr(clean, imgcore.apply(noisy, op)), abs=0.3)


@pytest.mark.parametrize("op", DENOISERS)
def test_threads_and_parts_change_no_pixel_and_work_can_be_cancelled(op, monkeypatch):
    noisy = ops.impulse_noise(ops.normal_noise(samples.camera()[:400, 200:240], sigma=8), share=0.02)
    whole, box = imgcore.apply(noisy, op), (slice(190, 260), slice(3, 20))
    assert np.array_equal(imgcore.operations()[op].plan(noisy, {})[1].within(noisy, box), whole[box])
    monkeypatch.setattr(job, "THREADS", 1)
    assert np.array_equal(imgcore.apply(noisy, op), whole)
    tall, finished = np.tile(noisy, (3, 1)), []

    def cancel_after_a_strip(top, strip, columns):
        finished.append(top)
        running.cancel()

    with job.Job() as running, pytest.raises(imgcore.Cancelled):
        imgcore.operations()[op].run(tall, {}, Watch((slice(0, 1), slice(0, 1)), cancel_after_a_strip))
    assert finished == [0]


def test_the_explained_patches_look_like_the_pixels_own():
    tiles = np.tile(picture((8, 8)), (8, 8))
    patches = explain(tiles, Step("bm3d", {"sigma": 5}), 30, 33).channels["Grey"].patches
    (x, y, side), others = patches[0], patches[1:]
    assert x <= 30 < x + side and y <= 33 < y + side and len(others) == 15
    assert all((px - x) % 8 == (py - y) % 8 == 0 for px, py, _ in others)


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("border", BORDERS)
def test_local_wiener(depth, border):
    pixels, sigma = picture(depth=depth), {"uint8": 60, "uint16": 15000, "float32": 0.25}[depth]

    def formula(w):
        m = F(w.sum(), 9)
        variance, noise = F(((w - m) ** 2).sum(), 9), F(sigma) ** 2
        return m + max(variance - noise, 0) / max(variance, noise) * (w[1, 1] - m)

    assert_matches(
        ops.local_wiener(pixels, sigma=sigma, border=border), windows(exact(pixels), formula, (1, 1), None, border)
    )
    if (depth, border) == ("float32", "constant"):
        assert_matches(
            ops.local_wiener(pixels, sigma=sigma, border=border), signal.wiener(pixels.astype(float), 3, sigma**2)
        )


@pytest.mark.parametrize("width", [41, 42, 71, 72, 73, 104])
@pytest.mark.parametrize("is_wiener", [False, True])
def test_the_sliding_dct_rounds_exactly_as_groups_of_one_do(width, is_wiener, monkeypatch):
    """Released results rest on the slower loop's rounding."""
    from imgcore.algorithms.compiled import lanes, sliding  # noqa: F401, which must see the true number of lanes

    noisy = collaborative.to_planes(ops.normal_noise(COLOUR[:21, :width])) / 20
    arguments = noisy, 1, Pass(2), *((noisy * np.float32(0.9), 1) if is_wiener else ())
    fast = collaborative.filtered(*arguments)
    monkeypatch.setattr(lanes, "LANES", width)  # no row then has enough patches to fill a vector
    assert np.array_equal(collaborative.filtered(*arguments), fast)


@pytest.mark.parametrize("clean", [GREY, COLOUR], ids=["grey", "colour"])
def test_regression_fills_sparse_salt_and_pepper_as_well_as_the_denoiser(clean):
    clean = clean.clip(1, 254)
    noisy = ops.impulse_noise(clean, share=0.05)
    filled = ops.remove_impulses(noisy, method="regression")
    assert psnr(clean, filled) > psnr(clean, ops.remove_impulses(noisy)) - 0.2
    assert np.array_equal(filled[noisy == clean], clean[noisy == clean])
    assert np.array_equal(ops.restore(noisy), filled)
    assert imgcore.diagnose(ops.impulse_noise(clean, share=0.3))[0].steps[0].params["method"] == "denoiser"


@pytest.mark.parametrize("depth", DEPTHS)
def test_regression_follows_sharp_stripes_at_every_depth(depth):
    clean = ops.convert(np.tile(np.array([60, 60, 190, 120, 190], np.uint8), (48, 10)), depth=depth)
    noisy = ops.impulse_noise(clean, share=0.03)
    assert psnr(clean, ops.remove_impulses(noisy, kind="extremes", method="regression")) > 45


@pytest.mark.parametrize("shape", [(1, 1), (1, 9, 3), (12, 3), (30, 31, 4)], ids=str)
def test_regression_takes_any_size_and_leaves_nan(shape):
    noisy = ops.impulse_noise(np.full(shape, 0.5, np.float32), share=0.1)
    noisy.flat[-1] = np.nan
    filled = ops.remove_impulses(noisy, kind="extremes", method="regression")
    assert np.array_equal(np.isnan(filled), np.isnan(noisy))
    np.testing.assert_allclose(filled, ops.remove_impulses(noisy, kind="extremes"), atol=1e-3)


def test_the_tiles_in_view_come_first(monkeypatch):
    monkeypatch.setattr(job._helpers, "recruit", lambda work: None)
    pixels, pieces = np.tile(GREY, (4, 8)), []
    watch = Watch((slice(400, 500), slice(800, 2000)), lambda top, rows, columns: pieces.append((top, columns.start)))
    imgcore.operations()["remove_impulses"].run(pixels, {"kind": "specks"}, watch)
    assert len(pieces) == 9 and set(pieces[:4]) == {(213, 426), (213, 853), (426, 426), (426, 853)}
