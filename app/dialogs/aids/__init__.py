"""What some operation dialogs add to their form: a plot or picture that explains the values, and sets them."""

from app.dialogs.aids.aid import Aid, Context
from app.dialogs.aids.blur import AssumedBlur
from app.dialogs.aids.canny import CannyThresholds
from app.dialogs.aids.curves import TransferCurve
from app.dialogs.aids.response import MaskResponse
from app.dialogs.aids.spectrum import Notches, Rings, TransferFunction, Wedge
from imgcore.framework.registry import Menu

_AIDS: dict[str, type[Aid] | None] = {
    "canny": CannyThresholds,
    "convolve": MaskResponse,
    "frequency_filter": Rings,
    "homomorphic": Rings,
    "notch": Notches,
    "phase_shift": None,
    "spectrum": None,
    "wedge": Wedge,
}
_BY_FAMILY: dict[Menu, type[Aid]] = {Menu.FOURIER: TransferFunction, Menu.DEBLUR: AssumedBlur}


def aid_for(context: Context) -> Aid | None:
    operation = context.operation
    kind = _AIDS.get(operation.id, TransferCurve if operation.is_tone else _BY_FAMILY.get(operation.menu))
    return kind(context) if kind else None
