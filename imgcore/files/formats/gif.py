"""GIF. A page is a frame as a viewer shows it, laid over the frames before it."""

import struct
from typing import BinaryIO

from imgcore.files.formats.pillow import described, open_page, to_pixels
from imgcore.files.guards import check_header, file_size, read_exactly
from imgcore.files.samples import KEY_NOTE, PALETTE_NOTE, UNFINISHED_NOTE, Decoded, grey_if_neutral


def decode(file: BinaryIO, page: int) -> Decoded:
    from PIL.GifImagePlugin import GifImageFile

    width, height = struct.unpack("<6xHH", read_exactly(file, 10))
    check_header(width or 1, height or 1, 4)  # Pillow may fill a background while it opens the file
    image, pages = open_page(GifImageFile, file, page, resume=True)
    image.load()
    pixels = to_pixels(image, "RGBA" if image.has_transparency_data else "RGB")
    notes = [PALETTE_NOTE]
    if pixels.shape[2] == 4:
        # Animations reserve a transparent colour that the finished frame often does not show.
        if pixels[..., 3].min() == 255:
            pixels = pixels[..., :3]
        else:
            notes.append(KEY_NOTE)
    file.seek(max(0, file_size(file) - 256))
    if b"\0;" not in file.read():  # the trailer, which padding may follow
        notes.append(UNFINISHED_NOTE)
    decoded = described(image, grey_if_neutral(pixels), pages)
    decoded.notes = notes
    return decoded
