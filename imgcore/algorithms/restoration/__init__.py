"""Estimating a clean picture: the denoisers, and what they share."""
