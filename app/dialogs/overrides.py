"""The one place where the window treats an operation specially. All else follows from its declaration."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from imgcore.framework.parameters import Value
from imgcore.framework.regions import Region
from imgcore.framework.registry import BUILT_IN, Operation
from imgcore.pixels import Pixels

from ..canvas.canvas import Canvas
from ..model.selection import crop_params
from .restore import RestoreDialog
from .tool_dialog import ToolDialog


@dataclass(frozen=True)
class Override:
    aids: tuple[str, ...] | None = None
    """Classes of the package `aids`, in place of those for its kind of plan. By name, as they are slow to import."""
    dialog: Callable[[Canvas, Pixels], ToolDialog] | None = None
    """Opens in place of the generated dialog when the operation is chosen from a menu."""
    from_selection: Callable[[Pixels, Region], Mapping[str, Value]] | None = None
    """Gives the values that its dialog starts with while there is a selection."""
    keys: tuple[str, ...] = ()
    icon: str = ""


OVERRIDES = {
    "auto_threshold": Override(aids=("ChosenThreshold",)),
    "canny": Override(aids=("CannyThresholds",)),
    "convolve": Override(aids=("KernelResponse",)),
    "crop": Override(from_selection=crop_params),
    "curve": Override(aids=("EditedCurve",)),
    "frequency_filter": Override(aids=("Rings",)),
    "grow_region": Override(aids=("Seeds", "Stepper")),
    "homomorphic": Override(aids=("Rings",)),
    "notch": Override(aids=("Notches",)),
    "phase_shift": Override(aids=()),  # |H| is 1 everywhere, so there is nothing to plot
    "restore": Override(dialog=RestoreDialog, keys=("Ctrl+Shift+R",), icon="restore"),
    "wedge": Override(aids=("Wedge",)),
}


def override_for(operation: Operation) -> Override:
    return OVERRIDES.get("" if operation.origin else operation.id.removeprefix(BUILT_IN), Override())
