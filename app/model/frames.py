"""What the canvas shows of a document, prepared on a worker."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from itertools import takewhile

from imgcore.display.rulers import rulers_after
from imgcore.display.screen import Pyramid, Span, auto_span
from imgcore.editing.history import History, Replay
from imgcore.editing.references import Reference
from imgcore.framework.plans import Watch
from imgcore.framework.rulers import Rulers
from imgcore.framework.steps import Step
from imgcore.framework.traits import Trait
from imgcore.measure.metrics import difference
from imgcore.pixels import Pixels, peak

Steps = tuple[Step, ...]


class Before(Enum):
    PREVIOUS = "Previous step"
    ORIGINAL = "Original"
    REFERENCE = "Reference"


class Layer:
    """Pixels that are ready to be painted. Making one takes time, so workers do it."""

    def __init__(self, pixels: Pixels, key: str = "", rulers: Rulers | None = None) -> None:
        self.pixels = pixels
        self.key = key
        self.rulers = rulers
        self.pyramid = Pyramid(pixels)
        low, high = auto_span(pixels)
        self.span: Span = low / peak(pixels), high / peak(pixels)
        """The automatic display range as fractions of the peak, so that images of different depths can share it."""


@dataclass(frozen=True)
class Request:
    steps: Steps
    focus: int
    """The index of the step of interest: the one previewed, or else the last that is switched on."""
    before: Before
    reference: Reference | None
    difference: bool
    versions: tuple[str, ...] = ()
    """The version of each step's code. The same steps give another image once a plugin has been reloaded."""
    attempt: int = 0
    """Counts up when steps are set aside or tried again, which also gives another image."""
    page: int = 0


@dataclass(frozen=True)
class Frame:
    request: Request
    replay: Replay
    after: Layer
    before: Layer
    before_name: str
    baseline: Layer
    """The image that the histogram and metrics call "before". It is never the reference, whose score is perfect."""
    difference: Layer | None
    moves: Steps
    """The steps that have moved pixels. A selection belongs to the image after these."""
    clean: Replay | None
    """What `after` is scored against."""
    clean_before: Replay | None

    @property
    def layers(self) -> list[Layer]:
        return list(filter(None, [self.after, self.before, self.baseline, self.difference]))

    def is_labelled(self, layer: Layer) -> bool:
        """Whether a step made this layer a label image, and the steps since have only moved its pixels."""
        for step in reversed(_applied_up_to(layer.key, self.replay)):
            if step.operation.has(Trait.GIVES_LABELS):
                return True
            if not step.operation.has(Trait.MOVES_PIXELS) or step.operation.has(Trait.PROJECTS):
                break
        return False

    @property
    def keys(self) -> set[str]:
        return {outcome.key for outcome in self.replay.outcomes}

    @property
    def problem(self) -> str:
        """Why the step of interest does not apply."""
        return self.replay.outcomes[self.request.focus].problem if self.replay.outcomes else ""


def _applied_up_to(key: str, replay: Replay) -> list[Step]:
    """The steps that made the image with this key. There are none for the source, or for a reference."""
    applied = [each for each in replay.outcomes if each.is_applied]
    count = next((index for index, each in enumerate(applied, 1) if each.key == key), 0)
    return [each.step for each in applied[:count]]


def render(history: History, request: Request, reusable: Iterable[Layer], watch: Watch | None) -> Frame:
    known = {layer.key: layer for layer in reusable}

    def layer(key: str, pixels: Pixels) -> Layer:
        if key not in known:
            known[key] = Layer(pixels, key, rulers_after(_applied_up_to(key, replay), pixels.shape))
        return known[key]

    # Restore previews several cures at once. Each is a step towards the result, and is worth seeing meanwhile.
    cures = takewhile(lambda step: step.operation.has(Trait.REMOVES_DAMAGE), reversed(request.steps[request.focus :]))
    replay = history.replay(request.steps, watch, max(len(list(cures)), 1))
    after = layer(replay.key, replay.pixels)
    count = 0 if request.before is Before.ORIGINAL else request.focus
    key = replay.outcomes[count - 1].key if count else history.key
    baseline = before = known.get(key) or layer(key, history.replay(request.steps[:count]).pixels)
    name = "original" if key == history.key else f"step {count}"
    clean, clean_before = (
        request.reference.beside(history, steps) if request.reference else None
        for steps in (request.steps, request.steps[:count])
    )
    if request.before is Before.REFERENCE and clean:
        before, name = layer(clean.key, clean.pixels), "reference"
    gap = None
    if request.difference and before.pixels.shape[:2] == after.pixels.shape[:2]:
        gap = Layer(difference(before.pixels, after.pixels))
    return Frame(request, replay, after, before, name, baseline, gap, history.moves(request.steps), clean, clean_before)
