"""RasterLab's editor and command line. Only the `rasterlab` command is public; the modules here are not."""

__version__ = "0.3.0"
