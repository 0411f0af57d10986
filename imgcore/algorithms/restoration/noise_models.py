"""How instruments and files damage an image. The noise operations and the learned denoiser's trainer share these."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import cv2
import numpy as np

from imgcore.algorithms.colour.demosaicing import demosaic, mosaic
from imgcore.pixels import Pixels, Values

Subsampling: TypeAlias = Literal["420", "422", "444"]
_MOST_PHOTONS = 1e15
"""The noise of more would be lost in rounding, and NumPy refuses to draw much larger counts."""
_SAMPLING_FACTORS = {
    "420": cv2.IMWRITE_JPEG_SAMPLING_FACTOR_420,
    "422": cv2.IMWRITE_JPEG_SAMPLING_FACTOR_422,
    "444": cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444,
}


def photon_counts(light: Values, photons: float, random: "np.random.Generator") -> Values:
    """Shot noise: `photons` arrive on average where the light is 1, and the count is scaled back."""
    expected = photons * np.maximum(light, 0)
    countable = expected < _MOST_PHOTONS  # NaN is not
    return np.where(countable, random.poisson(np.where(countable, expected, 0)) / photons, light)


def speckle(shape: tuple[int, ...], looks: float, random: "np.random.Generator") -> Values:
    """The factor by which coherent imaging multiplies an intensity. It has mean 1 and variance 1/looks."""
    return random.gamma(looks, 1 / looks, shape)


def jpeg_file(pixels: Pixels, quality: int, subsampling: Subsampling) -> Values:
    """The bytes of a baseline JPEG file of an 8-bit grey or RGB image."""
    flags = [cv2.IMWRITE_JPEG_QUALITY, quality, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, _SAMPLING_FACTORS[subsampling]]
    return cv2.imencode(".jpg", pixels[..., ::-1] if pixels.ndim == 3 else pixels, flags)[1]  # OpenCV's order is BGR


def jpeg_round_trip(pixels: Pixels, quality: int, subsampling: Subsampling = "420") -> Pixels:
    """The image as that file gives it back."""
    decoded = np.asarray(cv2.imdecode(jpeg_file(pixels, quality, subsampling), cv2.IMREAD_UNCHANGED))
    return np.ascontiguousarray(decoded[..., ::-1] if pixels.ndim == 3 else decoded)


def _typical_colour_matrix() -> Values:
    return np.array([[1.5, -0.4, -0.1], [-0.2, 1.4, -0.2], [-0.05, -0.45, 1.5]])


@dataclass(frozen=True)
class Camera:
    """A colour camera from its sensor to its RGB image, on levels from 0 to 1.

    Running the development backwards turns a finished photo into the raw mosaic that would have given it, where noise
    can be added as it really arises. This follows Brooks, Mildenhall, Xue, Chen, Sharlet and Barron (2019),
    "Unprocessing images for learned raw denoising".
    """

    shot: float
    """The variance that a raw signal of 1 has from the counting of photons."""
    read: float
    """The variance that the electronics add at every level."""
    white_balance: tuple[float, float, float] = (1.8, 1, 1.8)
    colour_matrix: Values = field(default_factory=_typical_colour_matrix)
    """From the sensor's colours to the image's. Each row sums to 1, so grey stays grey."""
    gamma: float = 2.2
    toe: float = 0.008
    """Added before the power law, which would otherwise be infinitely steep at black."""
    clips_at_black: bool = False
    """Whether raw samples below the black level are lost before demosaicing."""
    interpolate: Callable[[Values], Values] = demosaic

    @classmethod
    def phone(cls, iso: float) -> "Camera":
        """A small sensor that fills up with a million/iso electrons, and adds two of its own in reading them."""
        return cls(shot=iso / 1e6, read=(2 * iso / 1e6) ** 2)

    def expose(self, rgb: Values) -> Values:
        """The noiseless raw mosaic of an image."""
        black, span = self._encoded_range
        linear = (rgb.astype(np.float32) * span + black) ** self.gamma - self.toe
        to_sensor = np.linalg.inv(self.colour_matrix) / np.array(self.white_balance)[:, None]
        return mosaic(cv2.transform(linear, to_sensor))

    def add_noise(self, raw: Values, random: "np.random.Generator") -> Values:
        sigma = np.sqrt(self.shot * np.maximum(raw, 0) + self.read)
        noisy = raw + sigma * random.standard_normal(raw.shape, np.float32)
        return np.asarray(np.maximum(noisy, 0) if self.clips_at_black else noisy)

    def develop(self, raw: Values) -> Values:
        """White balance, demosaicing, the colour matrix and gamma."""
        black, span = self._encoded_range
        gains = mosaic(np.broadcast_to(np.array(self.white_balance, np.float32), (*raw.shape, 3)))
        linear = cv2.transform(self.interpolate(raw * gains), self.colour_matrix)
        return np.asarray(((np.clip(linear, 0, 1) + self.toe) ** (1 / self.gamma) - black) / span)

    @property
    def _encoded_range(self) -> tuple[float, float]:
        black = self.toe ** (1 / self.gamma)
        return black, (1 + self.toe) ** (1 / self.gamma) - black
