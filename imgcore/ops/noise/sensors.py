"""Noise as real instruments and files make it. The learned denoiser is trained on the same models."""

from typing import Annotated

import numpy as np

from imgcore.algorithms import missing
from imgcore.algorithms.restoration import noise_models
from imgcore.errors import ImageError
from imgcore.framework.parameters import Range
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import Trait
from imgcore.job import part
from imgcore.ops import papers
from imgcore.ops.noise.basic import Seed, seeded
from imgcore.pixels import Pixels, Values, as_rgb, grey, peak, rescale, size_text

_LONGEST_JPEG_SIDE = 65_500


@operation(
    "Poisson noise",
    Menu.NOISE,
    "P·Poisson(photons·z)/photons",
    synonyms="shot noise, photon noise, low light",
    by_peak=True,
    traits=Trait.ADDS_CONTENT,
)
def poisson_noise(
    pixels: Pixels,
    *,
    photons: Annotated[
        float, Range(0.01, 1e9, slider=(1, 1000)), "How many photons a white sample gets. Fewer give more noise."
    ] = 100,
    seed: Seed = 0,
) -> Whole:
    """Add the noise of counting photons, whose variance grows in proportion to the light.

    A negative sample gets no photons.
    """
    top = peak(pixels)

    def counted(v: Pixels, random: "np.random.Generator") -> Values:
        return top * noise_models.photon_counts(v.astype(np.float64) / top, photons, random)

    return seeded(pixels, 1, seed, counted)


@operation(
    "Speckle noise",
    Menu.NOISE,
    "v·Gamma(mean 1, variance 1/looks)",
    synonyms="multiplicative noise, radar, SAR, ultrasound",
    traits=Trait.ADDS_CONTENT,
)
def speckle_noise(
    pixels: Pixels,
    *,
    looks: Annotated[
        float, Range(0.1, 1e6, slider=(1, 50)), "How many independent images were averaged. Fewer give more noise."
    ] = 4,
    seed: Seed = 0,
) -> Whole:
    """Multiply each sample by a random factor, as in a radar or ultrasound image."""
    return seeded(pixels, 1, seed, lambda v, random: v * noise_models.speckle(v.shape, looks, random))


@operation(
    "Camera noise",
    Menu.NOISE,
    "shot and read noise on a Bayer mosaic in linear light; demosaicing; gamma",
    synonyms="high ISO, phone, sensor noise, real noise",
    papers=[papers.BROOKS],
    by_peak=True,
    traits=Trait.ADDS_CONTENT,
)
def camera_noise(
    pixels: Pixels,
    *,
    iso: Annotated[
        float, Range(1, 102_400, slider=(100, 12_800)), "The sensitivity of a phone's camera. More gives more noise."
    ] = 3200,
    seed: Seed = 0,
) -> Whole:
    """Make the image look as if a phone had taken it in poor light.

    Gamma, the colour matrix and the white balance are undone, and one colour is kept at each pixel. White is then
    1,000,000/iso electrons, and reading adds a standard deviation of two. The image is developed again with the
    demosaicing of Malvar, He and Cutler (2004), which spreads the noise into coloured blotches.
    """
    camera = noise_models.Camera.phone(iso)

    def compute() -> Pixels:
        with part(0, 0.3):
            raw = camera.expose(np.nan_to_num(as_rgb(rescale(pixels, np.float32))).clip(0, 1))
        with part(0.3, 0.6):
            raw = seeded(raw, 1, seed, camera.add_noise).run(raw)
        with part(0.6, 1):
            rgb = camera.develop(raw)
            return _like(pixels, rgb if pixels.ndim == 3 else grey(rgb))

    return Whole(compute)


@operation(
    "JPEG compression",
    Menu.NOISE,
    "the image as a JPEG file gives it back",
    synonyms="blocks, artefacts, lossy compression",
    by_peak=True,
    traits=Trait.ADDS_CONTENT | Trait.CODES | Trait.NEEDS_WHOLE_IMAGE,
)
def jpeg(
    pixels: Pixels,
    *,
    quality: Annotated[int, Range(1, 100), "As in a program's Save dialog. Less gives coarser blocks."] = 50,
    subsampling: Annotated[
        noise_models.Subsampling, "4:2:0 halves the colour's resolution both ways, 4:2:2 across, and 4:4:4 not at all."
    ] = "420",
) -> Whole:
    """Add the blocks and ringing of JPEG compression.

    JPEG holds 8 bits, so a deeper image comes back with 256 levels.
    """
    if max(pixels.shape[:2]) > _LONGEST_JPEG_SIDE:
        raise ImageError(f"JPEG holds no side above {_LONGEST_JPEG_SIDE:,} pixels. This image is {size_text(pixels)}.")

    def bits() -> float:
        size = len(noise_models.jpeg_file(rescale(pixels, np.uint8), quality, subsampling))
        return float(8 * size / (pixels.shape[0] * pixels.shape[1]))

    return Whole(
        lambda: _like(pixels, noise_models.jpeg_round_trip(rescale(pixels, np.uint8), quality, subsampling)),
        figures=lambda _: {"File size": f"{bits():.3f} bits per pixel"},
        bits_per_pixel=bits,
    )


def _like(pixels: Pixels, result: Pixels) -> Pixels:
    """The result at the depth of `pixels`, with its NaN and infinity put back."""
    return missing.put_back(rescale(result, pixels.dtype), pixels)
