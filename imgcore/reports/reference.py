"""The operations' reference, written from their declarations."""

from dataclasses import dataclass

from imgcore.errors import ParameterError
from imgcore.framework.registry import Menu, Operation, find, operations
from imgcore.framework.search import Match, Terms, ranked
from imgcore.reports.tables import Sheet, as_markdown, as_text
from imgcore.text import quote

_CONVENTIONS = """# Operations

Generated from the declarations by `rasterlab ops --markdown`.

## Conventions

| Term | Meaning |
| --- | --- |
| Pixels | H×W or H×W×C: grey, grey+alpha, RGB or RGBA; uint8, uint16 or float32. x runs right and y down. |
| v, P, z | A sample; the peak (255, 65535 or 1.0); z = v/P. Mid-grey is 128, 32768 or 0.5. |
| Level | A parameter in the image's own units. Its default is given for 8 bits and scales by P/255. |
| Mask | An image whose only grey levels are 0 and one other, such as 0 and 1. That level is white to every operation that reads black and white. Such an operation gives 0 and P, but inside a region it keeps the mask's level. The whole image decides whether it is a mask. |
| Channels | Each colour channel is treated alone unless stated. Alpha stays as it is; geometry moves it with the colours. Geometry and the blurs (mean, binomial, Gaussian, blur model and averaging kernels) weight colours by alpha. |
| Rounding | Results keep the input's type. Integers are rounded once, to nearest with ties to even, then clipped to 0..P. They equal the formula exactly, or within one level where it is irrational. A parameter such as 1.1 or 1/9 counts as that exact number. Floats are neither rounded nor clipped. |
| Neighbours | `a0 a1 a2` lie above v, `a7` and `a3` beside it, `a6 a5 a4` below. |
| Kernels | A convolution kernel or a structuring element is a preset's name, rows of numbers, or text such as `1 2 1; 2 4 2; 1 2 1`. |

Every operation that keeps the image's size and depth takes `region`, a region of interest (ROI), and changes only the pixels whose centres lie inside. Pixel (x, y) spans x..x + 1. Numbers may have fractions, and a region may lie partly outside the image.

| `region` | Inside |
| --- | --- |
| `rectangle x y width height` | `rectangle 2 3 4 5` is columns 2..5 of rows 3..7 |
| `(x, y, width, height)` | in Python, the same rectangle as a box. Slices such as `np.s_[3:8, 2:6]` also work |
| `ellipse x y width height` | the ellipse that fills that rectangle |
| `polygon x y x y x y …` | three corners or more; where it crosses itself, the even-odd rule holds |

A window, or a denoiser that works in tiles, sees beyond the region and gives the same pixels as without one. Any other operation takes the bounding box for its image: Equalise uses the box's histogram, positions count from the box's corner, and an `other` of the image's size is cut alike. A grey result inside a colour image becomes R = G = B, and a colour result makes a grey image RGB.

Every window operation takes `border`, which says what the window sees beyond the edge:

| `border` | Beyond the edge |
| --- | --- |
| `mirror` | `c b \\| a b c` |
| `clamp` | `a a \\| a b c` |
| `wrap` | the far side of the image |
| `constant` | the level `fill` (0) |
| `keep` | nothing: a pixel whose window leaves the image keeps its value |

`scaling` brings a result g into range:

| `scaling` | Result |
| --- | --- |
| `clip` (default) | g, cut off at 0 and P |
| `stretch` | P·(g − min)/(max − min) over all colour channels; 0 if max = min |
| `sign` | 0, floor(P/2) or P where g is negative, zero or positive (0.5 in the middle for float) |
| `absolute` | \\|g\\| |
| `offset` | g + mid-grey |
"""  # noqa: E501


@dataclass(frozen=True)
class Topic:
    """Something that people look for among the operations, but that is a measurement or a way to use them."""

    title: str
    summary: str
    synonyms: str

    @property
    def terms(self) -> Terms:
        return Terms([self.title], self.synonyms.split(", "))

    @property
    def words(self) -> str:
        """As the synonyms of the editor's commands for it."""
        return f"{self.title}, {self.synonyms}"


REGIONS = Topic(
    "Region of interest",
    "Give an operation `region`, as in `median:region=rectangle 0 0 64 64`. In the editor, select an area first.",
    "ROI, selection, roifilt2",
)
OBJECTS = Topic(
    "Connected components",
    "`rasterlab objects` and `imgcore.find_objects` count and measure the objects of a mask or a label image.",
    "find objects, count, blobs, area, intensity, bwconncomp, regionprops, connectedComponentsWithStats, "
    "Analyze Particles",
)
CIRCLES = Topic(
    "Hough circles",
    "`rasterlab circles` and `imgcore.find_circles` find circles.",
    "find circles, Hough transform, coins, imfindcircles, hough_circle",
)
LINES = Topic(
    "Hough lines",
    "`rasterlab lines` and `imgcore.find_lines` find straight lines.",
    "find lines, Hough transform, accumulator, straight, hough_line",
)
METRICS = Topic(
    "Image quality metrics",
    "`rasterlab compare` and `imgcore.compare` score an image against a reference.",
    "compare, PSNR, SSIM, MSE, MAE, immse, peak_signal_noise_ratio, structural_similarity",
)
CODES = Topic(
    "Lossless compression",
    "`rasterlab info --more` gives an image's entropy, and its bits per pixel under four lossless codes.",
    "Huffman, run-length, RLE, LZW, predictive coding, DPCM, entropy, compression ratio",
)
TOPICS = REGIONS, OBJECTS, CIRCLES, LINES, METRICS, CODES


def overview() -> str:
    rows = []
    for each in (each for menu in Menu for each in operations().values() if each.menu is menu):
        rows.append([each.documented_name, each.summary])
        if each.newer_name:
            rows.append([each.id, f"The older name of {each.newer_name}."])
    return as_text(Sheet(["Operation", "What it does"], rows, note="`rasterlab ops WORD` describes one, or searches."))


def answer(query: str) -> str:
    """The description of the one operation that is meant, or else a list of all that the query fits."""
    if operation := find(query):
        return description(operation)
    entries: list[Operation | Topic] = [*operations().values(), *TOPICS]
    found = ranked(query, ((each, each.terms) for each in entries))
    if not found or found[0][1] is Match.MISTYPED:
        hint = f" Did you mean '{_name(found[0][0])}'?" if found else ""
        raise ParameterError(f"There is no operation {quote(query)}.{hint} `rasterlab ops` lists them.")
    best, *others = [each for each, _ in found]
    if isinstance(best, Operation) and (not others or (found[0][1] < found[1][1] and found[0][1] <= Match.SYNONYM)):
        return description(best) + (f"\n\nSee also: {', '.join(map(_name, others))}." if others else "")
    return as_text(Sheet(["Match", "What it does"], [[_name(each), each.summary] for each, _ in found]))


def description(operation: Operation) -> str:
    parts = [heading(operation), operation.summary, f"    {operation.formula}", operation.details]
    for each in operation.parameters.values():
        lines = [
            f"{each.documented_name}: {each.allowed()}; default {each.default_text}",
            each.meaning,
            each.presets_text,
        ]
        parts.append("\n    ".join(filter(None, lines)))
    return "\n\n".join(filter(None, [*parts, *_closing(operation)]))


def heading(operation: Operation) -> str:
    return f"{operation.documented_name}: {operation.title}"


def manual() -> str:
    parts = [_CONVENTIONS]
    for menu in (each for each in Menu if each is not Menu.PLUGINS):
        parts.append(f"## {menu.value}\n")
        for operation in (each for each in operations().values() if each.menu is menu):
            parts += _entry(operation)
    parts.append("## Related features\n")
    parts += [f"### {each.title}\n\n{each.summary}\n\nSearch terms: {each.synonyms}.\n" for each in TOPICS]
    return "\n".join(parts)


def _entry(operation: Operation) -> list[str]:
    parts = [f"### `{operation.documented_name}`: {operation.title}\n\n{operation.summary}\n\n`{operation.formula}`\n"]
    if operation.details:
        parts.append(operation.details + "\n")
    listed = dict(operation.parameters)
    shared = [listed.pop(name) for name in ("scaling", "border") if name in listed]
    if "border" in operation.parameters:
        listed.pop("fill", None)
    if listed:
        rows = [[each.documented_name, each.allowed(), each.default_text, each.meaning] for each in listed.values()]
        parts.append(as_markdown(Sheet(["Parameter", "Values", "Default", "Meaning"], rows)))
    if shared:
        parts.append(f"Takes {' and '.join(f'`{each.name}` (default `{each.default}`)' for each in shared)}.\n")
    for grid in (each.grid for each in listed.values() if each.grid and each.grid.presets):
        rows = [[group, *preset] for group, presets in grid.groups.items() for preset in presets.items()]
        parts.append(as_markdown(Sheet(["Group", "Preset", "Rows"], rows)))
    return parts + [each + "\n" for each in _closing(operation)]


def _closing(operation: Operation) -> list[str]:
    """The paragraphs on its other names and its papers."""
    terms = f"Search terms: {', '.join(operation.synonyms)}." if operation.synonyms else ""
    names = f"{operation.other_names_text} {terms}".strip()
    return [*filter(None, [names]), *(f"Source: {paper}" for paper in operation.papers)]


def _name(entry: Operation | Topic) -> str:
    return entry.documented_name if isinstance(entry, Operation) else entry.title
