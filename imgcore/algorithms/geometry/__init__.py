"""Resizing, rotation, warps and projections."""
