"""Colour spaces, channels, Bayer mosaics, pixel types and pseudo-colour."""
