"""HEIC. The primary image is the first page, wherever the file keeps it."""

from typing import BinaryIO

import numpy as np

from imgcore.files.exif import reset_orientation
from imgcore.files.formats.libraries import not_installed
from imgcore.files.guards import check_header, check_page
from imgcore.files.samples import GAIN_MAP, IPTC, UPRIGHT_NOTE, XMP, Decoded, unpremultiply, widen


def decode(file: BinaryIO, page: int) -> Decoded:
    try:
        import pi_heif
    except ImportError as error:
        advice = (
            "It does not exist for Python 3.15 or later, or for Windows on ARM. "
            "Save the image as JPEG or PNG, or use an older Python"
        )
        raise not_installed("HEIC", "pi-heif", advice) from error

    container = pi_heif.open_heif(file, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    images = sorted(container, key=lambda image: not image.info["primary"])
    check_page(page, len(images))
    image = images[page]
    bits = image.info["bit_depth"]
    width, height = image.size
    check_header(width, height, 4 if bits <= 8 else 8)
    notes: list[str] = []
    # Copied, because the array is a view of memory that the decoder owns.
    pixels = widen(np.asarray(image)[:, : image.size[0]].copy(), 2**bits - 1, notes)
    if image.premultiplied_alpha:
        pixels = unpremultiply(pixels, notes)
    # libheif has applied the container's rotation, which the EXIF tag only repeats.
    exif, orientation = reset_orientation(image.info.get("exif"))
    if 2 <= orientation <= 8:
        notes.append(UPRIGHT_NOTE)
    file.seek(0)
    head = file.read(2**16)  # the boxes that describe the items come first
    held = {
        XMP: image.info.get("xmp"),
        IPTC: any(block.get("type") == "iptc" for block in image.info.get("metadata", ())),
        GAIN_MAP: b"aux:hdrgainmap" in head or b"tmap" in head[: int.from_bytes(head[:4])],
        "depth map": image.info.get("depth_images"),
    }
    extras = [name for name, present in held.items() if present]
    return Decoded(pixels, bits, notes, len(images), icc=image.info.get("icc_profile"), exif=exif, extras=extras)
