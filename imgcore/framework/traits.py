"""What an operation declares about itself, so that no code has to go by its menu or its id."""

from enum import Flag, auto


class Trait(Flag):
    NONE = 0
    REMOVES_DAMAGE = auto()
    """What it takes out of the image is worth looking at, so its dialog can show that."""
    DENOISES = auto()
    """It reduces random noise, so its parameters can be tuned by an estimate where there is no reference."""
    DECONVOLVES = auto()
    """It undoes a known blur by one of several methods, which `imgcore.lab.deblurring` compares."""
    LEARNED = auto()
    """It uses a trained network."""
    MIXES_PIXELS = auto()
    """Pixels affect their neighbours. Unless it declares `blurs`, so do the colours that transparency hides."""
    NEEDS_WHOLE_IMAGE = auto()
    """It reads frequencies, a long blur, a block grid or whole columns, so it cannot be scored on sample tiles."""
    MOVES_PIXELS = auto()
    """It is a geometric transform. A reference can follow it, and a region drawn before it no longer fits after it."""
    PROJECTS = auto()
    """It leads to or from a sinogram. No reference follows that, so a reconstruction is scored against the scene."""
    CHANGES_DOMAIN = auto()
    """Its columns and rows are not the image's x and y, so the editor does not lay it over its input."""
    RESCALES = auto()
    """It shows the same scene with another number of pixels, so the calibration scales with the size."""
    ADDS_CONTENT = auto()
    """It adds noise or a drawing, so the filter lab does not offer it as a filter."""
    CODES = auto()
    """It is a lossy coder, whose plan gives its bits per pixel. The lab plots its score against those."""
    READS_MASK = auto()
    """It sees only foreground and background, which are told apart on the whole image even if it has a region."""
    GIVES_LABELS = auto()
    """Its result is a 16-bit label image, which the editor shows in distinct colours."""
    GIVES_MASK = auto()
    """Its result is 0 and P. Inside a region of a mask, the mask's own level takes the place of P."""


BINARY = Trait.READS_MASK | Trait.GIVES_MASK
"""The traits of binary morphology."""
DENOISER = Trait.REMOVES_DAMAGE | Trait.DENOISES | Trait.MIXES_PIXELS
"""The traits of a smoothing or denoising filter."""
GLOBAL_FILTER = Trait.MIXES_PIXELS | Trait.NEEDS_WHOLE_IMAGE
"""The traits of a filter in which any pixel can affect any other, as in the frequency domain."""
