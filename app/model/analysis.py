"""The numbers that follow each frame. They have their own worker, so that they never hold up the next image."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from imgcore import ImageError, Noise, Scores, estimate_noise
from imgcore.algorithms.segmentation.labels import looks_like_labels
from imgcore.display.screen import Span
from imgcore.editing.history import History, Replay
from imgcore.framework.regions import Region
from imgcore.job import checkpoint
from imgcore.measure.metrics import Convention, check_same_size
from imgcore.measure.moments import Moments, describe
from imgcore.measure.statistics import Distribution, distributions
from imgcore.pixels import grey, peak

from .frames import Frame, Layer
from .selection import cropped, inside, samples
from .worker import Worker
from .workspace import Workspace

Result = TypeVar("Result")
_REMEMBERED = 4000


@dataclass(frozen=True)
class Histograms:
    after: dict[str, Distribution]
    before: dict[str, Distribution] | None
    moments: dict[str, Moments] | None


class Analysis(QObject):
    histograms_ready = Signal(object)
    scores_ready = Signal(object, object)
    """Emitted with the scores before and after. Each is a `Scores`, or the reason why there are none."""
    noise_ready = Signal(object, object)
    """Emitted with the estimated `Noise` before and after, if there is no reference."""
    psnr_ready = Signal()
    labels_suspected = Signal(bool)
    """Whether the image has no steps yet and looks like a grey label image."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.worker = Worker()
        self.psnr: dict[str, float | None] = {}
        """The PSNR of the whole image after each step, by the result's key. None if the reference has another size."""
        self.readout: Callable[[int, int], str] | None = None
        self._memory: dict[Hashable, Any] = {}
        self._soon = QTimer(self, singleShot=True, interval=10)  # the canvas paints first
        self._soon.timeout.connect(self._start)
        self._basis: Hashable = None
        workspace.requested.connect(self._stop)
        workspace.rendered.connect(self.refresh)
        workspace.selection_changed.connect(self.refresh)

    @property
    def busy(self) -> bool:
        return self._soon.isActive() or self.worker.task is not None

    def set_with_moments(self, wanted: bool) -> None:
        self._workspace.more_moments = wanted
        self.refresh()

    def refresh(self) -> None:
        self._stop()
        self.readout = None
        frame = self._workspace.frame
        basis = (
            frame
            and frame.request.reference
            and (frame.request.reference.key, frame.request.reference.follows, self._workspace.document.convention)
        )
        if basis != self._basis:
            self._basis, self.psnr = basis, {}
            self.psnr_ready.emit()
        if frame:
            self._soon.start()

    def _stop(self) -> None:
        self._soon.stop()
        self.worker.cancel()

    def _start(self) -> None:
        frame, history, selection = self._workspace.frame, self._workspace.document.history, self._workspace.selection
        assert frame
        convention, psnr = self._workspace.document.convention, self.psnr

        def work() -> Callable[[int, int], str] | None:
            self.worker.post(self.histograms_ready.emit, self._histograms(frame, selection))
            if frame.clean and frame.clean_before:
                before = self._scores(frame.clean_before, frame.baseline, selection, convention)
                after = self._scores(frame.clean, frame.after, selection, convention)
                self.worker.post(self.scores_ready.emit, before, after)
                self._score_steps(frame, history, convention, psnr)
            else:
                noises = (self._noise(layer, selection) for layer in (frame.baseline, frame.after))
                self.worker.post(self.noise_ready.emit, *noises)
            self.worker.post(self.labels_suspected.emit, self._looks_like_labels(frame))
            return _readout(frame, history)

        self.worker.submit(work, lambda readout: setattr(self, "readout", readout), self._workspace.said.emit)

    def _remembered(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        if len(self._memory) > _REMEMBERED:
            self._memory.clear()
        if key not in self._memory:
            self._memory[key] = compute()
        result: Result = self._memory[key]
        return result

    def _histograms(self, frame: Frame, selection: Region | None) -> Histograms:
        def of(layer: Layer) -> dict[str, Distribution]:
            span: Span = layer.span[0] * peak(layer.pixels), layer.span[1] * peak(layer.pixels)
            key = layer.key, selection
            return self._remembered(key, lambda: distributions(samples(layer.pixels, selection), span))

        old, new = frame.baseline.pixels, frame.after.pixels
        comparable = old is not new and old.dtype == new.dtype and (not selection or old.shape[:2] == new.shape[:2])
        after, moments = of(frame.after), None
        if self._workspace.more_moments:
            part = samples(new, selection)
            moments = dict(zip(after, describe(part) + (describe(grey(part)) if len(after) > 1 else []), strict=True))
        return Histograms(after, of(frame.baseline) if comparable else None, moments)

    def _looks_like_labels(self, frame: Frame) -> bool:
        pixels = frame.after.pixels
        if frame.request.steps or pixels.ndim == 3:
            return False
        return self._remembered(("labels", frame.after.key), lambda: looks_like_labels(pixels))

    def _noise(self, layer: Layer, selection: Region | None) -> Noise:
        checkpoint()
        part = cropped(layer.pixels, selection)
        key = "noise", layer.key, selection
        return self._remembered(key, lambda: estimate_noise(part if part.size else layer.pixels))

    def _scores(
        self, reference: Replay, layer: Layer, selection: Region | None, convention: Convention
    ) -> Scores | str:
        clean = reference.pixels
        try:
            check_same_size(clean, layer.pixels)
            key = layer.key, selection, reference.key, convention
            parts = cropped(clean, selection), cropped(layer.pixels, selection)
            return self._remembered(key, lambda: convention.compare(*parts, inside=inside(clean, selection)))
        except ImageError as error:
            return str(error)

    def _score_steps(
        self, frame: Frame, history: History, convention: Convention, psnr: dict[str, float | None]
    ) -> None:
        assert frame.request.reference
        for count, key in enumerate([history.key, *(outcome.key for outcome in frame.replay.outcomes)]):
            if key not in psnr:
                pixels = (
                    frame.after.pixels if key == frame.after.key else history.replay(frame.request.steps[:count]).pixels
                )
                clean = frame.request.reference.beside(history, frame.request.steps[:count]).pixels
                fits = pixels.shape[:2] == clean.shape[:2]
                psnr[key] = convention.compare(clean, pixels, ssim=False).psnr if fits else None
                self.worker.post(self.psnr_ready.emit)


def _readout(frame: Frame, history: History) -> Callable[[int, int], str] | None:
    """The last step's function that describes a pixel in the status bar, if it has one."""
    active = [index for index, each in enumerate(frame.replay.outcomes) if each.is_applied]
    if not active:
        return None
    step = frame.request.steps[active[-1]]
    return step.operation.plan(history.replay(frame.request.steps[: active[-1]]).pixels, step.params)[1].readout
