"""Comparing the ways to undo one blur."""

from imgcore.framework.parameters import Value
from imgcore.framework.steps import Step

_SETTINGS: dict[str, list[dict[str, Value]]] = {
    "inverse": [{}],
    "wiener": [{"weight": weight} for weight in (1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1)],
    "least_squares": [{"weight": weight} for weight in (1e-4, 1e-3, 1e-2, 0.1, 1)],
    "richardson_lucy": [{"iterations": count} for count in (10, 30, 100)],
    "denoiser": [{}],
}
TUNING = {"cutoff", "weight", "iterations"}
"""The parameters of the textbook's methods. The others describe the blur and the noise."""


def by_method(step: Step, method: str, **settings: Value) -> Step:
    kept = {name: value for name, value in step.params.items() if name not in TUNING}
    return Step(step.op, kept | {"method": method} | settings)


def deblurring_trials(step: Step) -> list[Step]:
    """A deconvolution's blur, undone by every method over its usual range."""
    return [by_method(step, method, **settings) for method, listed in _SETTINGS.items() for settings in listed]
