"""Colour spaces, demosaicing, and the colours in which marks are drawn."""
