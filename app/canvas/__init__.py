"""The picture view: zoom, compare modes, tools and overlays."""
