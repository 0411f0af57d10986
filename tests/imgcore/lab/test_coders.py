"""The lab's sweeps of lossy coders."""

import cv2
import pytest
from skimage import data as samples

import imgcore
from imgcore.lab.rows import rate_curves
from imgcore.lab.trials import coder_trials
from imgcore.reports.figures import charts
from imgcore.reports.tables import sweep_sheet

PHOTO = samples.camera()[100:164, 180:252]


def test_without_a_reference_coders_are_scored_against_the_image():
    rows = imgcore.sweep(None, {"photo": PHOTO}, coder_trials(1))
    curves = rate_curves(rows, "psnr")
    assert list(curves) == ["Block coding", "JPEG compression", "Wavelet filter"]
    for points in curves.values():
        assert len(points) > 5 and [psnr for _, psnr, _ in points] == sorted(psnr for _, psnr, _ in points)
    row = next(row for row in rows if row.params.get("quality") == 50)
    assert row.bits_per_pixel == 8 * len(cv2.imencode(".jpg", PHOTO, [cv2.IMWRITE_JPEG_QUALITY, 50])[1]) / PHOTO.size
    assert row.scores.psnr == pytest.approx(imgcore.compare(PHOTO, imgcore.ops.jpeg(PHOTO)).psnr)
    assert "Bits/pixel" in sweep_sheet(rows).columns and charts(rows, "psnr").count("bits per pixel") == 3


def test_each_transform_has_its_own_curve():
    rows = imgcore.sweep(PHOTO, {"photo": PHOTO}, ["block_code:transform=dct/hadamard,scale=1/2/4", "median"])
    assert set(rate_curves(rows, "psnr")) == {"Block coding, transform=dct", "Block coding, transform=hadamard"}
    assert rows[-1].bits_per_pixel is None


def test_on_a_noisy_image_the_wavelet_filter_is_a_denoiser():
    noisy = imgcore.ops.gaussian_noise(PHOTO, sigma=20)
    rows = imgcore.sweep(None, {"noisy": noisy}, ["wavelet_filter:threshold=30"])
    assert rows[1].estimate.psnr > rows[0].estimate.psnr + 2
