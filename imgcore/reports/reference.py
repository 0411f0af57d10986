"""The operations' reference, written from their declarations."""

from imgcore.framework.parameters import Level, Parameter
from imgcore.framework.registry import Menu, Operation, operations
from imgcore.framework.steps import value_text
from imgcore.reports.tables import Sheet, as_markdown, as_text

_CONVENTIONS = """# Operations

Generated from the declarations by `rasterlab ops --markdown`.

## Conventions

| Term | Meaning |
| --- | --- |
| Pixels | H×W or H×W×C: grey, grey+alpha, RGB or RGBA; uint8, uint16 or float32. x runs right and y down. |
| v, P, z | A sample; the peak (255, 65535 or 1.0); z = v/P. Mid-grey is 128, 32768 or 0.5. |
| Level | A parameter in the picture's own units. Its default is given for 8 bits and scales by P/255. |
| Channels | Each colour channel is treated alone unless stated. Alpha stays as it is; geometry moves it with the colours. Geometry and the blurs (mean, binomial, Gaussian, blur model and averaging masks) weight colours by alpha. |
| Rounding | Results keep the input's type. Integers are rounded once, to nearest with ties to even, then clipped to 0..P. They equal the formula exactly, or within one level where it is irrational. A parameter such as 1.1 or 1/9 counts as that exact number. Floats are neither rounded nor clipped. |
| Neighbours | `a0 a1 a2` lie above v, `a7` and `a3` beside it, `a6 a5 a4` below. |
| Masks | A preset's name, rows of numbers, or text such as `1 2 1; 2 4 2; 1 2 1`. |

Every operation that keeps the picture's size and depth takes `region`, and changes only the pixels whose centres lie inside. Pixel (x, y) spans x..x + 1. Numbers may have fractions, and a region may lie partly outside the picture.

| `region` | Inside |
| --- | --- |
| `rectangle x y width height` | `rectangle 2 3 4 5` is columns 2..5 of rows 3..7 |
| `ellipse x y width height` | the ellipse that fills that rectangle |
| `polygon x y x y x y …` | three corners or more; where it crosses itself, the even-odd rule holds |

A window, or a denoiser that works in tiles, sees beyond the region and gives the same pixels as without one. Any other operation takes the bounding box for its picture: Equalise uses the box's histogram, positions count from the box's corner, and an `other` of the picture's size is cut alike. A grey result inside a colour picture becomes R = G = B, and a colour result makes a grey picture RGB.

Every window operation takes `border`, which says what the window sees beyond the edge:

| `border` | Beyond the edge |
| --- | --- |
| `mirror` | `c b \\| a b c` |
| `clamp` | `a a \\| a b c` |
| `wrap` | the far side of the picture |
| `constant` | the level `fill` (0) |
| `keep` | nothing: a pixel whose window leaves the picture keeps its value |

`scaling` brings a result g into range:

| `scaling` | Result |
| --- | --- |
| `clip` (default) | g, cut off at 0 and P |
| `stretch` | P·(g − min)/(max − min) over all colour channels; 0 if max = min |
| `sign` | 0, floor(P/2) or P where g is negative, zero or positive (0.5 in the middle for float) |
| `absolute` | \\|g\\| |
| `offset` | g + mid-grey |
"""  # noqa: E501


def overview() -> str:
    rows = [[each.id, each.summary] for menu in Menu for each in operations().values() if each.menu is menu]
    return as_text(Sheet(["Operation", "What it does"], rows, note="`rasterlab ops ID` describes one."))


def description(operation: Operation) -> str:
    parts = [f"{operation.id}: {operation.title}", operation.summary, f"    {operation.formula}", operation.details]
    for each in operation.parameters.values():
        presets = f"\n    Presets: {', '.join(each.grid.presets)}" if each.grid and each.grid.presets else ""
        parts.append(f"{each.name}: {each.allowed()}; default {_default(each)}\n    {each.help}{presets}".rstrip())
    return "\n\n".join(filter(None, parts))


def manual() -> str:
    parts = [_CONVENTIONS]
    for menu in (each for each in Menu if each is not Menu.PLUGINS):
        parts.append(f"## {menu.value}\n")
        for operation in (each for each in operations().values() if each.menu is menu):
            parts.append(f"### `{operation.id}`: {operation.title}\n\n{operation.summary}\n\n`{operation.formula}`\n")
            if operation.details:
                parts.append(operation.details + "\n")
            listed = dict(operation.parameters)
            shared = [listed.pop(name) for name in ("scaling", "border") if name in listed]
            if "border" in operation.parameters:
                listed.pop("fill", None)
            if listed:
                rows = [[each.name, each.allowed(), _default(each), each.help] for each in listed.values()]
                parts.append(as_markdown(Sheet(["Parameter", "Values", "Default", "Meaning"], rows)))
            if shared:
                parts.append(f"Takes {' and '.join(f'`{each.name}` (default `{each.default}`)' for each in shared)}.\n")
            for grid in (each.grid for each in listed.values() if each.grid and each.grid.presets):
                rows = [[group, *preset] for group, presets in grid.groups.items() for preset in presets.items()]
                parts.append(as_markdown(Sheet(["Group", "Preset", "Rows"], rows)))
    return "\n".join(parts)


def _default(parameter: Parameter) -> str:
    if parameter.auto:
        return f"auto ({parameter.auto.meaning})"
    scaled = isinstance(parameter.range, Level) and parameter.default
    return (value_text(parameter.default) or "none") + (" at 8 bits" if scaled else "")
