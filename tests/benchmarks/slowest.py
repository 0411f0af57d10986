"""The filters that weigh many neighbours, and CLAHE, beside OpenCV's with the same window.

The formulas differ, as the operations' pages say, so only CLAHE's results are compared.
"""

from functools import partial

import cv2
import numpy as np

from imgcore import apply
from tests.benchmarks.timing import photo, race


def rows():
    rgb = photo()
    grey = apply(rgb, "grayscale")
    quarter = np.ascontiguousarray(grey[:1500, :2000])
    yield race(
        "Non-local means, 3 megapixels, grey", "cv2.fastNlMeansDenoising",
        partial(apply, quarter, "nl_means", strength=20, patch=7, search=21),
        partial(cv2.fastNlMeansDenoising, quarter, None, 20, 7, 21), 1,
    )  # fmt: skip
    for title, pixels, target in ("Bilateral 13×13, grey", grey, 1.25), ("Bilateral 13×13", rgb, 1.1):
        ours = partial(apply, pixels, "bilateral", sigma_space=2, sigma_range=50)
        yield race(title, "cv2.bilateralFilter", ours, partial(cv2.bilateralFilter, pixels, 13, 50, 2), target)
    # OpenCV counts its clip limit and what it hands back in whole samples, and rounds each curve before blending.
    ours, theirs = partial(apply, grey, "clahe", tiles=8, clip_limit=2), cv2.createCLAHE(2, (8, 8))
    yield race("CLAHE, grey", "cv2.CLAHE", ours, partial(theirs.apply, grey), 1.25, 2)
