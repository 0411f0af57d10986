"""Every operation as an ordinary typed function: `imgcore.ops.median(pixels, size=3)`.

`help(imgcore.ops.median)` describes one. Each menu has a module or a sub-package of declarations.
"""

from imgcore.framework import registry as _registry
from imgcore.ops.adjust.levels import *  # noqa: F403
from imgcore.ops.adjust.tones import *  # noqa: F403
from imgcore.ops.coding.blocks import *  # noqa: F403
from imgcore.ops.coding.multiresolution import *  # noqa: F403
from imgcore.ops.colour.bayer import *  # noqa: F403
from imgcore.ops.colour.channels import *  # noqa: F403
from imgcore.ops.colour.models import *  # noqa: F403
from imgcore.ops.colour.pseudo_colour import *  # noqa: F403
from imgcore.ops.colour.spaces import *  # noqa: F403
from imgcore.ops.deblur import *  # noqa: F403
from imgcore.ops.draw import *  # noqa: F403
from imgcore.ops.edges.canny import *  # noqa: F403
from imgcore.ops.edges.derivatives import *  # noqa: F403
from imgcore.ops.edges.gradients import *  # noqa: F403
from imgcore.ops.edges.marr_hildreth import *  # noqa: F403
from imgcore.ops.fourier import *  # noqa: F403
from imgcore.ops.geometry.basic import *  # noqa: F403
from imgcore.ops.geometry.canvas import *  # noqa: F403
from imgcore.ops.geometry.radial import *  # noqa: F403
from imgcore.ops.geometry.tomography import *  # noqa: F403
from imgcore.ops.geometry.warp import *  # noqa: F403
from imgcore.ops.histogram import *  # noqa: F403
from imgcore.ops.morphology.basic import *  # noqa: F403
from imgcore.ops.morphology.shapes import *  # noqa: F403
from imgcore.ops.noise.basic import *  # noqa: F403
from imgcore.ops.noise.periodic import *  # noqa: F403
from imgcore.ops.noise.sensors import *  # noqa: F403
from imgcore.ops.order import ORDER as _ORDER
from imgcore.ops.recursive import *  # noqa: F403
from imgcore.ops.restoration.damage import *  # noqa: F403
from imgcore.ops.restoration.denoisers import *  # noqa: F403
from imgcore.ops.restoration.learned import *  # noqa: F403
from imgcore.ops.segment.labels import *  # noqa: F403
from imgcore.ops.segment.regions import *  # noqa: F403
from imgcore.ops.segment.thresholds import *  # noqa: F403
from imgcore.ops.sharpen import *  # noqa: F403
from imgcore.ops.smooth.filters import *  # noqa: F403
from imgcore.ops.smooth.means import *  # noqa: F403
from imgcore.ops.two_images import *  # noqa: F403

_registry.arrange(_ORDER)
__doc__ = f"{__doc__}\n{_registry.listing()}"
