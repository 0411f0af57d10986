"""Wavelets, pyramids, block transforms and the codes that compress an image."""
