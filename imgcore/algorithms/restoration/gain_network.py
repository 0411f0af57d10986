"""Running the gain network, which `gain_design` describes. `imgcore.training.network` is the same in PyTorch."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from typing import NamedTuple

import cv2
import numpy as np

from imgcore.algorithms.restoration import gain_design as design
from imgcore.algorithms.restoration.alignment import aligned, aligned_empty
from imgcore.algorithms.restoration.collaborative import DCT, factors, from_planes, to_planes
from imgcore.job import checkpoint
from imgcore.pixels import Values

Weights = Mapping[str, Values]
"""Under PyTorch's names and in its layout."""
_WINOGRAD = np.array([[2, 0, 0], [1, 1, 1], [1, -1, 1], [0, 0, 2]]) / 2
"""The transform of a kernel's rows and columns for F(2×2, 3×3)."""


class Convolution:
    """A layer with weights given as outputs × inputs × rows × columns. It keeps the size, or divides it by `stride`."""

    def __init__(self, weights: Values, bias: Values | None = None, stride: int = 1) -> None:
        from imgcore.algorithms.compiled.lanes import BLOCK

        self._count, _, side, _ = weights.shape
        spare = -self._count % BLOCK
        blocks = np.pad(weights, [(0, spare), (0, 0), (0, 0), (0, 0)]).reshape(-1, BLOCK, *weights.shape[1:])
        self._weights = aligned(blocks.transpose(0, 3, 4, 2, 1).reshape(len(blocks), side, -1, BLOCK))
        self._bias = aligned(np.pad(np.zeros(self._count) if bias is None else bias, (0, spare)))
        self._stride, self._rim = stride, (side - stride) // 2

    @classmethod
    def named(cls, weights: Weights, name: str) -> "Convolution":
        return cls(weights[f"{name}.weight"], weights[f"{name}.bias"])

    def __call__(self, values: Values) -> Values:
        from imgcore.algorithms.compiled.layers import convolve

        out = aligned_empty((values.shape[0] // self._stride, values.shape[1] // self._stride, self._count))
        padded = np.pad(values, [(self._rim,), (self._rim,), (0,)], "edge") if self._rim else values
        convolve(np.ascontiguousarray(padded), self._weights, self._bias, self._stride, out)
        return out


class RectifiedConvolution:
    """A 3×3 layer and its ReLU. Lavin and Gray (2016), "Fast algorithms for convolutional neural networks"."""

    def __init__(self, weights: Values, bias: Values) -> None:
        from imgcore.algorithms.compiled.lanes import BLOCK

        blocks = weights.astype(np.float64).reshape(-1, BLOCK, *weights.shape[1:])
        self._weights = aligned((_WINOGRAD @ blocks @ _WINOGRAD.T).transpose(3, 4, 0, 2, 1))
        self._bias = aligned(bias)

    def __call__(self, values: Values) -> Values:
        from imgcore.algorithms.compiled.lanes import BLOCK, POSITIONS
        from imgcore.algorithms.compiled.winograd import rectified

        inputs, sums = (aligned(np.zeros((16, POSITIONS, count))) for count in (values.shape[2], BLOCK))
        out = aligned_empty(values.shape)
        rectified(values, self._weights, self._bias, inputs, sums, out)
        return out


class ResidualBlock:
    def __init__(self, weights: Weights, name: str) -> None:
        self._spatial = RectifiedConvolution(weights[f"{name}.spatial.weight"], weights[f"{name}.spatial.bias"])
        self._mix = Convolution.named(weights, f"{name}.mix")

    def __call__(self, features: Values) -> Values:
        checkpoint()
        change = self._mix(self._spatial(features))
        change += features
        return change


class Transform:
    """A scale's DCT of half-overlapping patches, as a layer."""

    def __init__(self, index: int) -> None:
        basis, self.side = design.basis(index), design.SIDES[index]
        self.window = design.blending_window(self.side)
        windowed = (basis * np.outer(self.window, self.window)).transpose(2, 3, 1, 0)
        self._forward = Convolution(basis, stride=self.side // 2)
        self._inverse = Convolution(windowed.reshape(len(basis), len(basis), 1, 1))

    def __call__(self, image: Values) -> Values:
        return self._forward(image)

    def synthesise(self, coefficients: Values) -> Values:
        """The inverse transform of each patch, blended with its neighbours."""
        stride, rim = self.side // 2, self.side // 4
        height, width = ((count + 1) * stride for count in coefficients.shape[:2])
        image = self._summed(coefficients, height, width)[rim:-rim, rim:-rim]
        # Windows add up to 1, except at the rim, which one patch covers alone.
        for lines in image, image.swapaxes(0, 1):
            lines[:rim] /= self.window[rim:stride, None, None]
            lines[-rim:] /= self.window[stride:-rim, None, None]
        return image

    def _summed(self, coefficients: Values, height: int, width: int) -> Values:
        from imgcore.algorithms.compiled.layers import overlap_add

        total = np.zeros((height, width, 3), np.float32)
        overlap_add(self._inverse(coefficients), self.side, total)
        return total


class FinestTransform(Transform):
    """The same for the 8×8 patches, by colours, rows and columns in turn, which takes a twelfth of the products."""

    def __call__(self, image: Values) -> Values:
        from imgcore.algorithms.compiled.layers import transform_patches

        out = aligned_empty((image.shape[0] // 4, image.shape[1] // 4, 3 * self.side**2))
        transform_patches(to_planes(cv2.copyMakeBorder(image, 2, 2, 2, 2, cv2.BORDER_REPLICATE)), factors(DCT), out)
        return out

    def _summed(self, coefficients: Values, height: int, width: int) -> Values:
        from imgcore.algorithms.compiled.layers import add_patches

        planes = np.zeros((3, height, width), np.float32)
        add_patches(coefficients, factors(self.window[:, None] * DCT.T), planes)
        return from_planes(planes)


def _window_mean(values: Values, size: tuple[int, int]) -> Values:
    """Over the part of the window that lies inside the array."""
    sums, counts = (
        cv2.boxFilter(each, -1, size, normalize=False, borderType=cv2.BORDER_CONSTANT)
        for each in (values, np.ones(values.shape[:2], np.float32))
    )
    return np.asarray(sums / counts[..., None])


class Scale:
    """One scale's transform and layers. Channel 3·(side·u + v) + c is the coefficient (u, v) of colour c."""

    def __init__(self, weights: Weights, index: int) -> None:
        name = f"scales.{index}"
        self.side, self._floor = design.SIDES[index], design.POWER_FLOORS[index]
        self.transform = Transform(index) if index else FinestTransform(index)
        self._embed = Convolution.named(weights, f"{name}.embed")
        self._encoder = ResidualBlock(weights, f"{name}.encoder")
        self._decoder = [ResidualBlock(weights, f"{name}.decoder.{number}") for number in range(2)]
        self._head = Convolution.named(weights, f"{name}.head")
        self._direct = np.array([weights[f"{name}.{part}_weight"] for part in ("near", "own")], np.float32)

    def encode(self, coefficients: Values, from_finer: Values | None) -> tuple[Values, Values]:
        """The patches' features, and the part of the gains' logits that bypasses the layers."""
        from imgcore.algorithms.compiled import wiener_gains

        # For each coefficient: its neighbourhood's power, and then its own power relative to that.
        powers = aligned_empty((*coefficients.shape[:2], 2 * coefficients.shape[2]))
        wiener_gains.powers(coefficients, design.NEIGHBOURS_SHARE, self._floor, powers)
        inputs, logits = np.log(powers, out=powers), aligned_empty(coefficients.shape)
        wiener_gains.weigh(inputs, self._direct, design.TYPICAL_LOG_POWER, design.LEVEL_SHARE, logits)
        inputs[..., :3] = coefficients[..., :3] * (3 / self.side) - 1  # the mean, since noise depends on the light
        features = self._embed(inputs)
        if from_finer is not None:
            features += from_finer
        return self._encoder(features), logits

    def decode(self, features: Values) -> Values:
        for block in self._decoder:
            features = block(features)
        return features

    def gains(self, features: Values, logits: Values, strength: float) -> Values:
        """In the place of `logits`. A gain g is sigmoid(2·logit), and `strength` multiplies 1 − g."""
        logits += self._head(features)
        gains = np.tanh(logits, out=logits)
        gains *= strength / 2
        gains += 1 - strength / 2
        return np.maximum(gains, 0, out=gains) if strength > 1 else gains


class Filtered(NamedTuple):
    """What one scale made of its image."""

    image: Values
    features: Values
    coefficients: Values
    gains: Values


@dataclass(frozen=True)
class GainNetwork:
    scales: list[Scale]
    down: list[Convolution]
    up: list[Convolution]
    context: Convolution

    @classmethod
    def of(cls, weights: Weights) -> "GainNetwork":
        count = len(design.SIDES)
        down, up = ([Convolution.named(weights, f"{way}.{n}") for n in range(count - 1)] for way in ("down", "up"))
        return cls([Scale(weights, n) for n in range(count)], down, up, Convolution.named(weights, "context"))

    def __call__(self, rgb: Values, strength: float = 1) -> Filtered:
        """`rgb` is float32 with black at 0 and white at 1. Its sides are at least six whole cells of the grid."""
        return self._filter(0, rgb, None, strength)

    def _filter(self, index: int, image: Values, from_finer: Values | None, strength: float) -> Filtered:
        scale = self.scales[index]
        coefficients = scale.transform(image)
        features, logits = scale.encode(coefficients, from_finer)
        means = coefficients[..., :3] / scale.side
        if index + 1 < len(self.scales):
            halved = (features[::2, ::2] + features[::2, 1::2] + features[1::2, ::2] + features[1::2, 1::2]) / 4
            coarser = self._filter(index + 1, means, self.down[index](halved), strength)
            means = coarser.image
            features += self.up[index](coarser.features).repeat(2, axis=0).repeat(2, axis=1)
        else:
            features += self.context(_window_mean(np.maximum(features, 0), (design.CONTEXT, design.CONTEXT)))
        features = scale.decode(features)
        gains = scale.gains(features, logits, strength)
        shrunk = coefficients * gains
        shrunk[..., :3] = means * scale.side
        return Filtered(scale.transform.synthesise(shrunk), features, coefficients, gains)


@functools.cache
def shipped(model: int) -> GainNetwork:
    """A model that comes with RasterLab. A released one never changes, so that stored steps keep their pixels."""
    file = resources.files("imgcore.algorithms.restoration") / f"gain_network_{model}.npz"
    with file.open("rb") as stream, np.load(stream) as weights:
        return GainNetwork.of(weights)
