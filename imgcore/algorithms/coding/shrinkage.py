"""Changing wavelet coefficients: thresholds, dropped bands and quantisation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from imgcore.algorithms.coding.rates import TIE_SLACK, Tally, round_half_away
from imgcore.algorithms.coding.wavelets import APPROXIMATION, BANDS, Decomposition
from imgcore.job import parallel, strips
from imgcore.pixels import Values


@dataclass(frozen=True)
class Shrinkage:
    """One channel's coefficients, and what is done to them."""

    decomposition: Decomposition
    rule: str
    threshold: float
    dropped: Sequence[str]
    step: float
    """Every coefficient is rounded to a multiple of this, unless it is 0."""

    def edit(self, band: str, values: Values) -> Values:
        if band in self.dropped:
            return np.zeros_like(values)
        if self.threshold and band != APPROXIMATION:
            if self.rule == "soft":
                values = values - np.clip(values, -self.threshold, self.threshold)
            else:
                values = values * (np.abs(values) >= self.threshold * (1 - TIE_SLACK))
        return round_half_away(values / self.step) * self.step if self.step else values

    def edited(self) -> Decomposition:
        found = self.decomposition
        details = [{key: self.edit(BANDS[key], band) for key, band in level.items()} for level in found.details]
        return replace(found, approximation=self.edit(APPROXIMATION, found.approximation), details=details)

    def invert(self, out: Values, finish: Callable[[Values], Values]) -> None:
        self.decomposition.invert(self.edit, out, finish)

    def tallies(self, unit: float, error: float) -> list[Tally]:
        """The edited coefficients in multiples of `unit`. Those no larger than the rounding `error` count as zeros."""

        def tally(piece: tuple[str, Values]) -> Tally:
            kept = self.edit(*piece)
            return Tally.of(round_half_away(kept / unit), int(np.count_nonzero(np.abs(kept) <= error)))

        found = self.decomposition
        bands = [(APPROXIMATION, found.approximation)]
        bands += [(BANDS[key], band) for level in found.details for key, band in level.items()]
        return parallel(tally, [(name, band[rows]) for name, band in bands for rows in strips(band.shape)])
