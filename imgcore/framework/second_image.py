"""A second image as a parameter's value."""

import hashlib
import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from imgcore.errors import FileError, ImageError, ParameterError
from imgcore.files import read
from imgcore.framework.masks import dim_level
from imgcore.pixels import Pixels, checked, colours, is_image_like, rescale, size_text
from imgcore.text import quote


@dataclass(frozen=True, eq=False)
class SecondImage:
    """Pixels as they were when they were chosen. Two are equal if their pixels are."""

    pixels: Pixels = field(repr=False)
    name: str
    path: Path | None = None
    """The file that they came from, if any."""
    borrowed: bool = False
    whole: Pixels | None = field(default=None, repr=False)
    """The image that they were cut from for a region, if they were."""
    is_uncertain: bool = False
    """They are an estimate, such as that of a blur, which the image did not bear out."""

    @cached_property
    def digest(self) -> str:
        """Only on request, because it takes several times as long as adding two images."""
        digest = hashlib.sha256(f"{self.pixels.shape} {self.pixels.dtype}".encode())
        digest.update(np.ascontiguousarray(self.pixels).data)
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, SecondImage) and self.digest == other.digest)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __str__(self) -> str:
        return str(self.path or self.name)

    def kept(self) -> "SecondImage":
        """A version that later changes to the caller's array cannot affect."""
        return SecondImage(self.pixels.copy(), self.name) if self.borrowed else self

    def cut(self, box: tuple[slice, slice]) -> "SecondImage":
        return SecondImage(np.ascontiguousarray(self.pixels[box]), self.name, whole=self.pixels)

    @classmethod
    def of(cls, value: object) -> "SecondImage":
        """From a path, an image or an array. An array is only borrowed, until `kept`."""
        if isinstance(value, SecondImage):
            return value
        try:
            if isinstance(value, str | os.PathLike):
                return cls(read(value).pixels, Path(value).name, Path(value).absolute())
            if is_image_like(value):
                return cls(checked(value), "array", borrowed=True)
        except (FileError, ImageError) as error:
            raise type(error)(f"other: {error}") from None
        raise ParameterError(f"other must be an image or its path, not {quote(value)}")


class OwnPage(SecondImage):
    """A stack's own original: each page takes its place in turn. So all are equal, and a step is one on every page."""

    digest = "own-page"


def second_pixels(other: object) -> Pixels:
    """For an operation's body: its `other` at its own depth and size, with any alpha."""
    if not isinstance(other, SecondImage):
        raise ParameterError("other must be given: choose a second image")
    return other.pixels


def second_colours(other: object) -> Pixels:
    return colours(second_pixels(other))


def second_dim_level(other: object) -> float | None:
    """The `dim_level` of `other`, judged on all of it even if it was cut for a region."""
    whole = other.whole if isinstance(other, SecondImage) else None
    return dim_level(second_colours(other) if whole is None else whole)


def fitted(other: object, pixels: Pixels) -> Pixels:
    """The colours of `other` at the image's depth. It must have the image's size, but may be grey."""
    return rescale(same_size(other, pixels), pixels.dtype)


def same_size(other: object, pixels: Pixels) -> Pixels:
    """The colours of `other`, at their own depth. It must have the image's size."""
    second = second_colours(other)
    if second.shape[:2] != pixels.shape[:2]:
        raise ImageError(
            f"The other image is {size_text(second)}, but this one is {size_text(pixels)}. Use one of the same size."
        )
    return second
