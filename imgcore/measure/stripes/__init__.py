"""Periodic noise: finding its peaks in the spectrum, and measuring the waves behind them."""

from imgcore.measure.stripes.fitting import measure_stripes
from imgcore.measure.stripes.peaks import find_peaks

__all__ = ["find_peaks", "measure_stripes"]
