"""What a sweep tries: steps whose values may be lists (`size=3/5/7`) or ranges (`sigma=0.5..3..0.25`)."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from imgcore.errors import ParameterError
from imgcore.framework.parameters import Parameter, Value
from imgcore.framework.registry import REGION, Operation, built_in, region_text
from imgcore.framework.steps import Step, split_step
from imgcore.limits import MAX_COMBINATIONS
from imgcore.measure.diagnosis import Noise
from imgcore.text import parse_typed, quote


def usual_trials(noise: Noise, unit: float) -> list[str]:
    """The usual denoisers, over ranges that suit this noise. `unit` is a 255th of the image's range.

    The quick ones come first, and those made for another kind of noise get few settings.
    """
    # The white noise that would ask for as much smoothing.
    like = {"impulse": 110 * unit * noise.share**0.5, "camera": 1.3 * noise.sigma}.get(noise.kind, noise.sigma)
    hit, sigma = noise.kind == "impulse", max(like, 2 * unit)

    def around(*factors: float) -> str:
        return "/".join(f"{factor * sigma:.3g}" for factor in ([1] if hit and 1 in factors else factors))

    return [
        "mean:size=3/5/7",
        "median:size=3/5/7",
        "gaussian:sigma=0.5..2.5..0.25",
        "adaptive_median:max_size=3/5/7",
        "trimmed_mean:size=3,trim=2/4/6",
        f"local_wiener:size=3/5/7,sigma={around(1)}",
        f"bilateral:sigma_space=1/2,sigma_range={around(1.5, 2.5, 4)}",
        f"{built_in('wavelet_filter')}:wavelet=sym8,levels=4,threshold={around(1, 1.5, 2)}",
        f"dct_denoise:sigma={around(0.85, 1, 1.15)}",
        f"bm3d:sigma={around(0.85, 1, 1.15)}",
        f"remove_impulses:kind={'extremes/any' if hit else 'extremes'}",
        f"camera_denoise:strength={'0.6/0.9/1.2' if noise.kind == 'camera' else 1}",
        built_in("learned_denoise"),
        f"nl_means:strength={around(0.7, 0.85, 1, 1.2)}",
    ]


def coder_trials(unit: float) -> list[str]:
    """The lossy coders, each from coarse to fine. `unit` is a 255th of the image's range."""
    steps = "/".join(f"{step * unit:.4g}" for step in (96, 64, 40, 24, 16, 10, 6))
    return [
        f"{built_in('block_code')}:scale=8/4/2/1/0.5/0.25",
        f"{built_in('jpeg')}:quality=5/10/20/35/50/75/90",
        f"{built_in('wavelet_filter')}:wavelet=bior4.4,levels=4,threshold=0,step={steps}",
    ]


@dataclass(frozen=True)
class _Axis:
    """One parameter's values: counted at once, made only when asked for."""

    count: int
    values: Iterable[Value]


def combinations(trials: Sequence[str], pictures: int = 1) -> int:
    """How many there are, without making any. Too many are an error."""
    count = max(1, pictures) * sum(math.prod(axis.count for axis in axes.values()) for _, axes in map(_parsed, trials))
    if count > MAX_COMBINATIONS:
        raise ParameterError(
            f"That makes {count:,} combinations, and a sweep may have {MAX_COMBINATIONS:,}. Use fewer values or images."
        )
    return count


def expand(trials: Sequence[str], pictures: int = 1) -> list[Step]:
    """Every combination of each trial's values. Too many are refused before any is made."""
    combinations(trials, pictures)
    steps = []
    for operation, axes in map(_parsed, trials):
        with operation.named_errors():
            product = itertools.product(*(axis.values for axis in axes.values()))
        steps += [Step(operation.id, dict(zip(axes, values, strict=True))) for values in product]
    return list({step.key: step for step in steps}.values())


def _parsed(trial: str) -> tuple[Operation, dict[str, _Axis]]:
    operation, pairs = split_step(trial)
    with operation.named_errors():
        return operation, {
            name: _Axis(1, [region_text(text)]) if name == REGION else _axis(operation.parameter(name), text)
            for name, text in pairs.items()
        }


def _axis(parameter: Parameter, text: str) -> _Axis:
    # Alone, 3,5 may be a list as well as a decimal. Beside a slash or a range's dots, it can only be a decimal.
    if parameter.is_number and "," in text and (parameter.kind == "int" or not ("/" in text or ".." in text)):
        listed, decimal = (text.replace(" ", "").replace(",", mark) for mark in "/.")
        either = f", and {decimal} for one" if parameter.kind == "float" and text.count(",") == 1 else ""
        raise ParameterError(f"{parameter.name}: a comma is unclear here. Write {listed} for several values{either}")
    if not parameter.is_number or ".." not in text:
        words = text.split("/")
        if parameter.kind == "picture" or (parameter.grid and not all(word.strip().isidentifier() for word in words)):
            words = [text]  # there, a slash belongs to a path or a fraction
        return _Axis(len(words), [parameter.parse(word) for word in words])
    start, stop, *rest = map(parse_typed, text.split(".."))
    stride = rest[0] if rest else Fraction(parameter.range.step)
    if len(rest) > 1 or stride <= 0 or stop < start:
        raise ParameterError(f"{parameter.name}: a range is first..last..step and goes upwards, unlike {quote(text)}")
    count = (stop - start) // stride + 1
    return _Axis(count, (parameter.check(start + index * stride) for index in range(count)))
