"""A network's 3×3 layer by Winograd's minimal filtering F(2×2, 3×3), which takes 16 products for 36."""

from typing import Any

from imgcore.algorithms.compiled import inline, jit
from imgcore.algorithms.compiled.lanes import BLOCK, LANES, POSITIONS, above, add_products, load, splat, store
from imgcore.pixels import Values


@inline
def _spread(a: Any, b: Any, c: Any, d: Any) -> Any:
    return a - c, b + c, c - b, b - d


@inline
def _spread_row(values: Values, start: int, columns: tuple[int, int, int, int]) -> Any:
    a, b, c, d = columns
    return _spread(load(values, start + a), load(values, start + b), load(values, start + c), load(values, start + d))


@inline
def _gathered(values: Values, at: int, step: int) -> Any:
    b, c = load(values, at + step), load(values, at + 2 * step)
    return load(values, at) + b + c, b - c - load(values, at + 3 * step)


@jit
def rectified(values: Values, weights: Values, bias: Values, inputs: Values, sums: Values, out: Values) -> None:
    """out = max(values correlated with the kernels + bias, 0). Edges are repeated, and the channels keep their number.

    `weights` holds the transformed kernels, by their 16 entries, a block of outputs, an input, and an output in the
    block. The scratch arrays are `inputs`, 16 × POSITIONS × channels, and `sums`, 16 × POSITIONS × BLOCK.
    """
    height, width, count = values.shape
    line, entry, zero = width * count, POSITIONS * count, splat(0)
    for y in range(0, height, 2):
        rows = max(y - 1, 0) * line, y * line, min(y + 1, height - 1) * line, min(y + 2, height - 1) * line
        for first in range(0, width, 2 * POSITIONS):
            tiles = min(POSITIONS, (width - first + 1) // 2)
            for tile in range(tiles):
                x = first + 2 * tile
                columns = max(x - 1, 0) * count, x * count, min(x + 1, width - 1) * count, min(x + 2, width - 1) * count
                for k in range(0, count, LANES):
                    a, b = _spread_row(values, rows[0] + k, columns), _spread_row(values, rows[1] + k, columns)
                    c, d = _spread_row(values, rows[2] + k, columns), _spread_row(values, rows[3] + k, columns)
                    for v in range(4):
                        column = _spread(a[v], b[v], c[v], d[v])
                        for u in range(4):
                            store(inputs, (4 * u + v) * entry + tile * count + k, column[u])
            for block in range(count // BLOCK):
                for n in range(16):
                    for at in range(n * POSITIONS * BLOCK, (n + 1) * POSITIONS * BLOCK, LANES):
                        store(sums, at, zero)
                    taps = (n * count + block * BLOCK) * count
                    add_products(inputs, n * entry, count, count, weights, taps, sums, n * POSITIONS * BLOCK)
                step = POSITIONS * BLOCK
                for tile in range(tiles):
                    x = first + 2 * tile
                    for k in range(0, BLOCK, LANES):
                        at, channel = tile * BLOCK + k, block * BLOCK + k
                        e, f = _gathered(sums, at, step), _gathered(sums, at + 4 * step, step)
                        g, h = _gathered(sums, at + 8 * step, step), _gathered(sums, at + 12 * step, step)
                        for dx in range(2):
                            pair = e[dx] + f[dx] + g[dx], f[dx] - g[dx] - h[dx]
                            for dy in range(2):
                                if y + dy < height and x + dx < width:
                                    total = pair[dy] + load(bias, channel)
                                    store(out, (y + dy) * line + (x + dx) * count + channel, total * above(total, zero))
