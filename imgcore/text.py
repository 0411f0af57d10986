"""Text that users type or save: its encoding, and numbers as people write them."""

import codecs
import difflib
import math
import re
from collections.abc import Collection, Iterable
from fractions import Fraction

from imgcore.errors import FileError, ParameterError

_DECIMAL = r"(?:[0-9]{1,40}\.?[0-9]{0,60}|\.[0-9]{1,60})(?:[eE][-+]?0?[0-2]?[0-9]{1,2})?"
NUMBER = rf"[-+]?{_DECIMAL}(?:/[-+]?{_DECIMAL})?"
_PLAIN = str.maketrans(
    dict.fromkeys("−–—‒‐‑", "-") | dict.fromkeys("\u00a0\u2009\u202f", " ") | {"⁄": "/", "\ufeff": "", "\u200b": ""}
)


def decode(data: bytes, name: str) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        return data.decode(encoding)
    except UnicodeError:
        raise FileError(f"{name} is not UTF-8 or UTF-16 text. Save it as UTF-8.") from None


def plain(text: str) -> str:
    """Typographic minus signs and spaces as their ASCII forms."""
    return text.translate(_PLAIN)


def parse_number(text: str) -> Fraction:
    """An integer, decimal or fraction, exactly."""
    text = plain(text).strip()
    if not re.fullmatch(NUMBER, text):
        raise ParameterError(f"{quote(text)} is not a number")
    top, _, bottom = text.partition("/")
    if bottom and not Fraction(bottom):
        raise ParameterError(f"{quote(text)} divides by zero")
    return Fraction(top) / Fraction(bottom or 1)


def parse_typed(text: str, whole: Fraction | None = None) -> Fraction:
    """As `parse_number`, but also with a decimal comma, and as per cent of `whole`. 1,000 could be either of two."""
    text = re.sub(r"\s*([/%])\s*", r"\1", plain(text).strip())
    if doubt := ambiguity(text):
        raise ParameterError(doubt)
    text = text.replace(",", ".")
    return parse_number(text[:-1]) * whole / 100 if text.endswith("%") and whole is not None else parse_number(text)


def ambiguity(text: str) -> str:
    """What to say of a comma that may be decimal or may mark thousands; nothing if there is none."""
    if not (found := re.search(r"(?<![\d.,])([1-9]\d{0,2}),(\d{3})(?!\d)", text)):
        return ""
    return f"{found[0]} could mean {found[1]}{found[2]} or {found[1]}.{found[2]}. Write one of those"


def in_any_case(word: object, known: Collection[str]) -> str | None:
    """The known word that this one is, in whatever letter case."""
    if not isinstance(word, str):
        return None
    folded = word.strip().casefold()
    return word if word in known else next((each for each in known if each.casefold() == folded), None)


def rational(value: float) -> Fraction:
    """The number that a float was meant to be: 0.1 gives 1/10, and the float nearest to 1/9 gives 1/9."""
    simple = Fraction(value).limit_denominator(10**6)
    return simple if float(simple) == value else Fraction(repr(float(value)))


def exact_text(value: Fraction) -> str:
    """Text that `parse_number` reads back as the same number."""
    if value.denominator == 1:
        return str(value.numerator)
    return repr(float(value)) if Fraction(repr(float(value))) == value else str(value)


def rounded(value: float, digits: int = 3) -> float:
    """To this many significant digits."""
    return float(f"{value:.{digits}g}")


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least this, as the gap between an axis's ticks."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)


def number_text(value: float, digits: int = 6) -> str:
    """A number for reading: whole numbers in full, others to `digits` significant digits."""
    value = float(value)
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{value:.{digits}g}"


def quote(value: object) -> str:
    """A user's value inside a message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "…"


def suggestion(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or nothing."""
    close = difflib.get_close_matches(str(word)[:100].lower(), list(known), n=1)
    return f" Did you mean '{close[0]}'?" if close else ""
