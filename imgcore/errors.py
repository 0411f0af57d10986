"""Everything that a user can cause raises one of these, with the cause and the remedy in its message."""

NO_MEMORY = "There is not enough memory for this."


class Error(Exception):
    """Base class of RasterLab's errors."""


class ParameterError(Error):
    """An operation, parameter or value that cannot be used."""


class ImageError(Error):
    """Pixels of the wrong shape, type or size for what was asked."""


class FileError(Error):
    """A file that cannot be read or written."""


class Cancelled(Error):
    """The running job was asked to stop."""


def cause(error: Exception) -> str:
    """For work that reports a failure and goes on."""
    return NO_MEMORY if isinstance(error, MemoryError) else str(error)
