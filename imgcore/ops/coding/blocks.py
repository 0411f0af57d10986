"""Block transform coding."""

import functools
import math
from typing import Annotated

from imgcore.algorithms import missing
from imgcore.algorithms.coding import blocks
from imgcore.algorithms.coding.block_explanation import explain_block
from imgcore.algorithms.coding.rates import coder_figures
from imgcore.algorithms.fourier.spectrum_images import as_picture
from imgcore.errors import ParameterError
from imgcore.framework import cautions
from imgcore.framework.arithmetic import Calculation, Line
from imgcore.framework.parameters import Range, When
from imgcore.framework.plans import ExplainedWhole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import GLOBAL_FILTER, Trait
from imgcore.ops import papers
from imgcore.pixels import Pixels, channel_count, planes

_LARGEST_BLOCK = 256


@operation(
    "Block coding",
    Menu.CODING,
    "S = T·block·Tᵀ; round S/(scale·Q), and back",
    synonyms="transform coding, DCT, dct2, blockproc, Walsh, Hadamard, quantisation table, zonal, lossy compression",
    papers=[papers.WALLACE],
    by_peak=True,
    traits=GLOBAL_FILTER | Trait.CODES,
)
def block_code(
    pixels: Pixels,
    *,
    transform: Annotated[blocks.Transform, "T, which is orthonormal. Hadamard's rows are in sequency order."] = "dct",
    size: Annotated[int, Range(2, _LARGEST_BLOCK, slider=(2, 32), unit="px"), "The side of a block."] = 8,
    rule: Annotated[
        blocks.Rule,
        "Round each coefficient to a multiple of its step; or keep each block's largest coefficients; "
        "or keep the first in zigzag order, which are the lowest frequencies.",
    ] = "quantize",
    scale: Annotated[
        float,
        Range(0.001, 1000, slider=(0.1, 10), unit="×"),
        When("rule", ("quantize",)),
        "Multiplies the table Q. At 1, it is JPEG's quality 50.",
    ] = 1,
    keep: Annotated[
        int,
        Range(1, _LARGEST_BLOCK**2, slider=(1, 64)),
        When("rule", ("largest", "zonal")),
        "How many coefficients of each block are kept.",
    ] = 8,
) -> ExplainedWhole:
    """Compress each block of each channel, and show the image that a decoder would get.

    `quantize` first subtracts mid-grey. Q is JPEG's luminance table, times P/255, and halves are rounded away from
    zero. For another size than 8, index k takes the table's entry floor(8k/size). Blocks at the edge are filled by
    repeating the last row and column. The DFT's real and imaginary parts are rounded separately, and the result is the
    real part of its inverse. The entropy is that of all stored values together, with unquantised ones rounded to P/255.
    """
    if transform == "hadamard" and size.bit_count() > 1:
        raise ParameterError(f"size must be a power of two for the Hadamard transform, not {size}")
    coder = blocks.BlockCoder(missing.filled(pixels), transform, size, rule, scale, keep)
    rate = functools.cache(coder.rate)

    def calculation(x: int, y: int, channel: int) -> Calculation:
        if math.isfinite(sample := float(planes(pixels)[channel][y, x])):
            return explain_block(coder, x, y, channel)
        return Calculation([Line("a missing sample is left as it is", sample)])

    return ExplainedWhole(
        lambda: missing.put_back(coder.run(), pixels),
        calculation,
        channel_count(pixels),
        stages={"Coefficients of each block": lambda: as_picture([coder.magnitudes()], pixels)},
        figures=coder_figures(pixels, rate),
        caution=lambda: cautions.missing(pixels),
        bits_per_pixel=lambda: rate().bits_per_pixel,
    )
