"""What some operation dialogs add to their form: a plot or image that explains the values, and sets them."""

from imgcore.algorithms.fourier.spectral import Spectral
from imgcore.algorithms.restoration.blurs import Blurring
from imgcore.framework.plans import Iterated, Plan, Tone

from ..overrides import override_for
from .aid import Context, DialogAid
from .blur import AssumedBlur
from .canny import CannyThresholds
from .curves import EditedCurve, TransferCurve
from .growing import OptionalSeeds, Seeds, Stepper
from .pairs import PointPairs
from .placing import Placing
from .response import KernelResponse
from .spectrum import Notches, Rings, TransferFunction, Wedge
from .thresholds import ChosenThreshold

_BY_PLAN: dict[type[Plan], type[DialogAid]] = {
    Blurring: AssumedBlur,
    Iterated: Stepper,
    Spectral: TransferFunction,
    Tone: TransferCurve,
}
_BY_NAME: dict[str, type[DialogAid]] = {
    kind.__name__: kind
    for kind in (
        CannyThresholds,
        ChosenThreshold,
        EditedCurve,
        KernelResponse,
        Notches,
        OptionalSeeds,
        Placing,
        PointPairs,
        Rings,
        Seeds,
        Stepper,
        Wedge,
    )
}


def aids_for(context: Context) -> list[DialogAid]:
    if (names := override_for(context.operation).aids) is not None:
        return [_BY_NAME[name](context) for name in names]
    kind = _BY_PLAN.get(context.operation.plan_type)
    return [kind(context)] if kind else []
