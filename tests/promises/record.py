"""Write what a release is later held to: `python -m tests.promises.record`. It never replaces a folder."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

import imgcore
from app import __version__
from app.model import snapshots
from app.model.links import Links
from imgcore.editing import documents, recipes
from imgcore.editing.references import Reference
from imgcore.editing.work import DocumentContent
from imgcore.files import Metadata
from imgcore.files.picture import Axis
from imgcore.framework.steps import Step
from imgcore.measure.metrics import Convention
from tests.promises.surface import built_in, facts

RELEASES = Path(__file__).parent / "releases"
GIVEN = {
    "bm3d": {"sigma": 20},
    "dct_denoise": {"sigma": 20},
    "local_wiener": {"sigma": 20},
    "deconvolve": {"method": "wiener", "edges": "wrap"},
    "notch": {"points": "2 3", "radius": 1},
    "grow_region": {"seeds": "3 4"},
    "watershed": {"seeds": "3 4; 9 7"},
    "warp": {"points": "0 0 2 3; 10 0 12 5; 0 10 1 13; 10 10 12 15"},
    "pad": {"left": 2, "bottom": 1},
    "lens": {"k1": 0.3},
    "radon": {"angles": 12},
    "hue_saturation": {"hue": 40, "saturation": 0.8},
    "deblock": {"quality": 30},
}
ESTIMATING = "restore", "camera_denoise", "remove_impulses", "destripe", "remove_shake"
"""Their results rest on estimates, which are free to improve."""

(folder := RELEASES / __version__).mkdir()
(folder / "surface.txt").write_text("\n".join(facts()) + "\n", encoding="utf-8")
for name in "noisy.png", "clean.png":
    shutil.copy(RELEASES / "2f30f8f" / name, folder)
noisy, clean = (imgcore.read(folder / name) for name in ("noisy.png", "clean.png"))
plain = [each for each in built_in().values() if each.id not in ESTIMATING]
steps = [
    Step(each.id, each.resolve(GIVEN.get(each.id, {}), noisy.pixels))
    for each in plain
    if "other" not in each.parameters or each.parameters["other"].when or each.parameters["other"].is_optional
]
recipes.save(folder / "recipe.json", steps)
np.savez_compressed(folder / "results.npz", **{step.op: step.run(noisy.pixels) for step in steps})
steps = [
    Step("median", {"region": "ellipse 1 2 9 7.5"}),
    Step("gamma", {"gamma": 2}, enabled=False),
    Step("combine", {"other": str(folder / "clean.png"), "how": "minimum"}),
]
recipes.save(folder / "recipe_2.json", steps)
imgcore.write(folder / "result.png", recipes.run(noisy.pixels, steps))
steps[2] = Step("combine", {"other": clean.pixels, "how": "minimum"})
source = imgcore.Picture(noisy.pixels, Metadata(calibration=(5.0, 4.0, "µm")))
work = DocumentContent(
    source, tuple(steps), Reference("clean.png", clean, follows=True), Convention("y", "max", background=255)
)
documents.save(folder / "work.rasterlab", work)

steps = [Step("median"), Step("combine", {"other": recipes.ORIGINAL, "how": "minimum"})]
recipes.save(folder / "recipe_3.json", steps)
layout = Axis("Z", 2, 0.5, "µm"), Axis("C", 3)
stack, clean_stack = (
    imgcore.Stack.of(
        [replace(source, pixels=each.pixels[::flip, :, channel].copy()) for flip in (1, -1) for channel in range(3)],
        layout,
    )
    for each in (noisy, clean)
)
work = DocumentContent(stack[0], reference=Reference.of("clean.tif", clean_stack), stack=stack)
work = replace(work, steps=tuple(recipes.with_original(steps, work.original("each page's original"))))
documents.save(folder / "stack.rasterlab", work)
snapshots.store(folder / "recovered_stack", snapshots.Snapshot("stack.tif", Links(), work))
for name in "stack.tif", "stack.npy":
    imgcore.write_stack(folder / name, stack)
imgcore.write_stack(folder / "stack_result.tif", documents.results(work))
