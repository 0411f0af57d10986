"""The one place where the window treats an operation specially. All else follows from its declaration."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from imgcore.algorithms.geometry.tomography import ray_count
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
    from_original: Callable[[Pixels, Pixels], Mapping[str, Value]] | None = None
    """Gives further values to start with, from the step's input and the document's original."""
    keys: tuple[str, ...] = ()
    icon: str = ""


def _size_before_radon(sinogram: Pixels, original: Pixels) -> Mapping[str, Value]:
    """A sinogram does not say that its image was oblong, but the document does."""
    height, width = original.shape[:2]
    return {"size": width, "height": height} if width != height and ray_count(original.shape) == len(sinogram) else {}


OVERRIDES = {
    "affine": Override(from_selection=lambda pixels, region: {"expand": False}),  # a region cannot change its size
    "auto_threshold": Override(aids=("ChosenThreshold",)),
    "back_project": Override(from_original=_size_before_radon),
    "canny": Override(aids=("CannyThresholds",)),
    "convolve": Override(aids=("KernelResponse",)),
    "crop": Override(from_selection=crop_params),
    "curve": Override(aids=("EditedCurve",)),
    "frequency_filter": Override(aids=("Rings",)),
    "grow_region": Override(aids=("Seeds", "Stepper")),
    "homomorphic": Override(aids=("Rings",)),
    "notch": Override(aids=("Notches",)),
    "paste": Override(aids=("Placing",)),
    "phase_shift": Override(aids=()),  # |H| is 1 everywhere, so there is nothing to plot
    "restore": Override(dialog=RestoreDialog, keys=("Ctrl+Shift+R",), icon="restore"),
    "warp": Override(aids=("PointPairs",)),
    "watershed": Override(aids=("OptionalSeeds",)),
    "wedge": Override(aids=("Wedge",)),
}


def override_for(operation: Operation) -> Override:
    return OVERRIDES.get("" if operation.origin else operation.id.removeprefix(BUILT_IN), Override())
