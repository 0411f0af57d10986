"""The command that makes one image from many pages."""

from dataclasses import replace
from pathlib import Path

from imgcore import Picture
from imgcore.algorithms.stack_projection import PROJECTIONS, at_depth_of, projected
from imgcore.editing.documents import read_results
from imgcore.files.stack_reading import read_stack
from imgcore.files.stack_writing import write_noting_losses
from imgcore.files.targets import TARGETS
from imgcore.pixels import depth_text, extremes, is_float, peak

from .console import Parser, add_raw, progress, say


def project_command(parser: Parser, arguments: list[str]) -> int:
    """Combine the pages of one file, or several files of one size, into one image, sample by sample."""
    parser.add_argument("target", metavar="OUT", help="the mean, sum and std are unscaled floats: .tif keeps them")
    parser.add_argument("sources", nargs="+", metavar="IN")
    parser.add_argument("--how", choices=PROJECTIONS, default="mean", help="(default mean)")
    parser.add_argument("--along", type=str.upper, metavar="AXIS", help="such as Z: the other axes remain")
    add_raw(parser)
    options = parser.parse_intermixed_args(arguments)
    sources, target = options.sources, TARGETS.get(Path(options.target).suffix.lower())
    with progress():
        stack = read_results(sources[0], options.raw) if len(sources) == 1 else read_stack(sources, raw=options.raw)
        first, result = stack[0], projected(stack, options.how, options.along)
    for note in first.notes:
        say(f"{sources[0]}: {note}")
    if len(stack) == 1:
        say(f"{sources[0]} has only one page.")
    if len(stack.axes) > 1 and not options.along:
        say(f"All pages were combined. Use --along with one of {', '.join(stack.axes)} to keep the other axes.")
    if target and target.bits < 32 and is_float(result[0].pixels) and not is_float(first.pixels):
        # Saving would take 1.0 for white, and clip nearly everything.
        is_clipped = any(extremes(page.pixels)[1] > peak(first.pixels) for page in result)
        fate = f"rounded{' and clipped' * is_clipped} to {depth_text(first.pixels)} samples"
        say(f"{options.target}: this format cannot hold floats, so the result is {fate}. A .tif keeps it exactly.")

        def rounded(page: Picture) -> Picture:
            return replace(page, pixels=at_depth_of(page.pixels, first.pixels))

        result = result.derived(rounded)
    with progress():
        lost = write_noting_losses(options.target, result)
    for loss in lost:
        say(f"{options.target}: {loss}")
    return 0
