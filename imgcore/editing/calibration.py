"""What steps do to an image's calibration."""

import math
from dataclasses import replace

from imgcore.files import Metadata, resized
from imgcore.framework.steps import Step
from imgcore.framework.traits import Trait


def carried(metadata: Metadata, step: Step, before: tuple[int, ...], after: tuple[int, ...]) -> Metadata:
    """The metadata after a step that took an image from one shape to the other."""
    if metadata.calibration is None or step.region:
        return metadata
    if step.operation.has(Trait.RESCALES):
        return resized(metadata, after[1] / before[1], after[0] / before[0])
    if linear_map := step.operation.linear_map:
        defaults = {name: each.default for name, each in step.operation.parameters.items()}
        if matrix := linear_map(defaults | dict(step.params)):
            return _mapped(metadata, *matrix)
        return replace(metadata, calibration=None, extras=(*metadata.extras, "calibration (no one scale holds now)"))
    return metadata


def _mapped(metadata: Metadata, a: float, b: float, c: float, d: float) -> Metadata:
    """The metadata after x′ = ax + by, y′ = cx + dy. The calibration is dropped if that skews the axes."""
    assert metadata.calibration
    x, y, unit = metadata.calibration
    across, down = math.hypot(a * x, b * y), math.hypot(c * x, d * y)
    if abs(a * c * x * x + b * d * y * y) > 1e-6 * across * down:
        return replace(metadata, calibration=None, extras=(*metadata.extras, "calibration (its axes are now skewed)"))
    return replace(metadata, calibration=(round(across, 9), round(down, 9), unit))
