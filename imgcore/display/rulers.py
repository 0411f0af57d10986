"""The rulers that the window draws beside a result."""

from collections.abc import Sequence

from imgcore.framework.plans import PerPixel, Tone, Window
from imgcore.framework.rulers import Rulers
from imgcore.framework.steps import Step
from imgcore.framework.traits import Trait


def rulers_after(applied: Sequence[Step], shape: tuple[int, ...]) -> Rulers | None:
    """Those of the last step that declares any, if the steps since then have only changed the levels."""
    for step in reversed(applied):
        operation = step.operation
        if step.region:
            continue
        if operation.rulers:
            return operation.rulers(step.params, shape)
        is_local = issubclass(operation.plan_type, Tone | PerPixel | Window)
        if not (is_local or operation.has(Trait.ADDS_CONTENT | Trait.DENOISES)):
            break
    return None
