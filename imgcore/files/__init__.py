"""Reading and writing picture files. The codec libraries are imported on first use."""

from imgcore.files.atomic import atomic_write
from imgcore.files.icc import profile_name
from imgcore.files.picture import Metadata, Picture
from imgcore.files.reading import READ_EXTENSIONS, decode, read
from imgcore.files.targets import WRITE_FORMATS
from imgcore.files.writing import encode, losses, write

__all__ = [
    "READ_EXTENSIONS",
    "WRITE_FORMATS",
    "Metadata",
    "Picture",
    "atomic_write",
    "decode",
    "encode",
    "losses",
    "profile_name",
    "read",
    "write",
]
