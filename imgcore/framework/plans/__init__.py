"""An operation's body returns a plan: a description of the work, which can be run, plotted and explained.

`Inside` and `Weighted` wrap another plan, for a region of interest and for transparency. Other plans lie in
`algorithms`, beside their arithmetic: `Spectral`, `Blurring`, `Mixing`, and `Ranked` and `OnPlane` for equalisation.
"""

from imgcore.framework.plans.base import Plan, Watch
from imgcore.framework.plans.inside import Inside
from imgcore.framework.plans.points import Curve, PerPixel, Tone
from imgcore.framework.plans.tiles import Tiled
from imgcore.framework.plans.transparency import Weighted
from imgcore.framework.plans.whole import Anchored, Chain, ExplainedWhole, Iterated, Whole
from imgcore.framework.plans.windows import Direct, OnGrey, Repeated, Unpadded, UnpaddedOnGrey, Window, around, scaled

__all__ = [
    "Anchored",
    "Chain",
    "Curve",
    "Direct",
    "ExplainedWhole",
    "Inside",
    "Iterated",
    "OnGrey",
    "PerPixel",
    "Plan",
    "Repeated",
    "Tiled",
    "Tone",
    "Unpadded",
    "UnpaddedOnGrey",
    "Watch",
    "Weighted",
    "Whole",
    "Window",
    "around",
    "scaled",
]
