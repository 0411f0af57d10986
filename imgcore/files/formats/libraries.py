"""What the readers need in order to use a library that may be absent, or that warns about flaws in a file."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

from imgcore.files.guards import Unreadable


def not_installed(kind: str, package: str, advice: str = "") -> Unreadable:
    advice = advice or f"Install it with: pip install {package}"
    return Unreadable(f"{kind} files need the package {package}, which is not installed. {advice}")


@contextmanager
def without_warnings(package: str) -> Iterator[None]:
    """Ignore a package's warnings, which would be printed, may quote the file's header, and may have been made fatal.

    `warnings.catch_warnings` would swap the whole list of filters, which is not safe while other threads run.
    """
    entry = ("ignore", None, Warning, re.compile(rf"({package}|imgcore\.files\.formats)\b"), 0)
    filters = cast(list[Any], warnings.filters)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(entry)
