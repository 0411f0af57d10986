"""What a sensor's readout and a file's compression leave in an image."""

from imgcore.algorithms.restoration.deblocking import quantisation_sigma
from imgcore.framework.registry import built_in
from imgcore.framework.steps import Step
from imgcore.measure.banding import find_banding
from imgcore.measure.compression import find_jpeg_damage
from imgcore.measure.diagnosis.continuous import measure_noise
from imgcore.measure.diagnosis.examination import Examination, Finding
from imgcore.measure.ranges import nominal_range
from imgcore.text import number_text, rounded

_NOISE_CAME_THROUGH = 0.5
"""In the quiet parts, JPEG's own error stays below this fraction of its standard deviation. More than that is noise."""
_CAMERA_QUALITY, _ALL_NOISE = 70, 0.9
"""From this quality on, fainter noise survives. It is believed if it is this fraction of the quiet parts' detail."""


def banding(image: Examination) -> Finding | None:
    if not (found := find_banding(image.pixels, image.levels.unit)):
        return None
    amount = number_text(rounded(found.sigma, 2))
    headline = f"Stripes: the {found.direction} have offsets of about {amount} levels (σ)."
    return Finding("stripes", headline, (Step(built_in("destripe"), {"direction": found.direction}),))


def jpeg_blocks(image: Examination) -> Finding | None:
    """A noisy JPEG is left to the learned denoiser, which removes the noise and the blocks together."""
    unit = nominal_range(image.sample).unit
    if not (found := find_jpeg_damage(image.pixels, unit)):
        return None
    error = quantisation_sigma(found.luminance.table) * unit / image.levels.unit
    if measure_noise(image).kind != "none" and (
        image.residual.floor > _NOISE_CAME_THROUGH * error
        or (found.quality >= _CAMERA_QUALITY and image.residual.explained > _ALL_NOISE)
    ):
        return None
    headline = f"JPEG blocks and ringing, from a quality of about {found.quality}."
    return Finding("jpeg", headline, (Step(built_in("deblock"), {"quality": found.quality}),), is_last=True)
