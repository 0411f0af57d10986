"""Train the learned denoiser on a folder of clean photos."""

import argparse
import functools
import importlib.util
import sys
from pathlib import Path

import cv2

from imgcore.errors import Error
from imgcore.files.names import check_name
from imgcore.training.scenes import Scenes, read_photos

STEPS = 66_500
"""As for the shipped model."""


def main() -> None:
    parser = argparse.ArgumentParser("python -m imgcore.training", description=__doc__)
    parser.add_argument("photos", type=Path, help="a folder of photos that have no visible noise")
    parser.add_argument("weights", type=Path, help="the .npz file to write. A .checkpoint beside it lets a run resume")
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if importlib.util.find_spec("torch") is None:
        sys.exit('Training needs PyTorch. Install it with: pip install ".[train]"')
    from imgcore.training.optimising import Training

    cv2.setNumThreads(1)
    try:
        check_name(options.weights)
        training = Training(Scenes(read_photos(options.photos), options.seed), options.seed)
    except Error as error:
        sys.exit(str(error))
    training.run(options.steps, options.weights.with_suffix(".checkpoint"), functools.partial(print, flush=True))
    training.export(options.weights)


if __name__ == "__main__":
    main()
