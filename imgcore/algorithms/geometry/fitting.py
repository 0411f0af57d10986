"""Least-squares maps from pairs of points.

The points are first centred and scaled, as in Hartley (1997), "In defense of the eight-point algorithm", so that the
fit is well conditioned wherever they lie.
"""

from dataclasses import dataclass

import numpy as np

from imgcore.algorithms.geometry.maps import Linear, Map, Quadratic
from imgcore.errors import ParameterError
from imgcore.pixels import Values

LEAST_PAIRS = {"affine": 3, "projective": 4, "quadratic": 6}
_SINGULAR = 1e-7
"""A matrix counts as singular if its singular values are further apart than this ratio, which is that of float32."""
_MOST_REFINEMENTS = 50
"""Gauss–Newton steps for a projective map. From the linear estimate, it usually needs fewer than five."""
_DEGENERATE = {
    "affine": "they lie on one line",
    "projective": "it needs four of which no three lie on one line",
    "quadratic": "they lie on one conic, such as a circle or two lines",
}


@dataclass(frozen=True)
class Fit:
    matrix: Values
    """From the source to the result: 2×3 or 3×3. A quadratic has no closed inverse, so its 2×6 leads the other way."""
    back: Map
    """From the result to the source, which is the way that resampling needs."""
    residuals: Values
    """For each pair, the distance in pixels between its point and where the matrix puts it."""


def fit(pairs: Values, model: str) -> Fit:
    """The map that takes (x, y) to (x′, y′) for rows of x, y, x′, y′. No pairs at all give the identity."""
    if not len(pairs):
        return Fit(np.eye(2, 3), Linear(np.eye(2, 3)), np.zeros(0))
    if len(pairs) < LEAST_PAIRS[model]:
        raise ParameterError(f"points: the {model} model needs at least {LEAST_PAIRS[model]} pairs, not {len(pairs)}")
    sources, targets = pairs[:, :2], pairs[:, 2:]
    for points, name in (sources, "(x, y)"), (targets, "(x′, y′)"):
        if _is_degenerate(points, model if model != "quadratic" or points is targets else "affine"):
            reason = _DEGENERATE["affine" if _is_degenerate(points, "affine") else model]
            raise ParameterError(f"points: the positions {name} determine no {model} map: {reason}. Move or add a pair")
    if model == "quadratic":
        back = Quadratic(_quadratic(targets, sources))
        return Fit(back.matrix, back, _distances(back, targets, sources))
    (from_sources, plain_sources), (from_targets, plain_targets) = _normalised(sources), _normalised(targets)
    plain = (_affine if model == "affine" else _projective)(plain_sources, plain_targets)
    if _is_singular(plain):
        raise ParameterError("points: the best map would flatten the image to a line. Check that the pairs match")
    matrix, rows = np.linalg.inv(from_targets) @ plain @ from_sources, 2 if model == "affine" else 3
    residuals = _distances(Linear(matrix), sources, targets)
    shown = matrix / matrix[2, 2] if abs(matrix[2, 2]) > _SINGULAR else matrix
    return Fit(shown[:rows], Linear(np.linalg.inv(matrix)[:rows]), residuals)


def likely_match(points: Values, matches: Values, point: Values) -> Values:
    """The likely match of one more point: by the affine map if there is one yet, and else by the mean shift."""
    if len(points) < LEAST_PAIRS["affine"] or _is_degenerate(points, "affine"):
        return np.asarray(point + (matches - points).sum(axis=0) / max(len(points), 1))
    return np.asarray(_affine(np.column_stack([points, np.ones(len(points))]), matches)[:2] @ (*point, 1))


def _distances(mapping: Map, points: Values, wanted: Values) -> Values:
    x, y = mapping(points[:, 0], points[:, 1])
    return np.asarray(np.hypot(x - wanted[:, 0], y - wanted[:, 1]))


def _normalised(points: Values) -> tuple[Values, Values]:
    """The 3×3 matrix that gives the points a mean of 0 and a spread of 1, and rows of x, y, 1 after it."""
    mean = points.mean(axis=0)
    scale = 1 / ((points - mean).std() or 1)
    matrix = np.array([[scale, 0, -scale * mean[0]], [0, scale, -scale * mean[1]], [0, 0, 1]])
    return matrix, np.column_stack([(points - mean) * scale, np.ones(len(points))])


def _is_singular(matrix: Values) -> bool:
    sizes = np.linalg.svd(matrix, compute_uv=False)
    return bool(sizes[-1] <= _SINGULAR * sizes[0])


def _is_degenerate(points: Values, model: str) -> bool:
    """Whether more than one map of this model would leave all the points where they are."""
    plain = _normalised(points)[1]
    if model == "projective":
        return _is_singular(_projective_equations(plain, plain)[:, :8])
    return _is_singular(plain if model == "affine" else _quadratic_terms(plain))


def _affine(sources: Values, targets: Values) -> Values:
    return np.vstack([np.linalg.lstsq(sources, targets[:, :2])[0].T, [0, 0, 1]])


def _projective_equations(sources: Values, targets: Values) -> Values:
    """The linear equations in the matrix's nine entries: one for each x′, then one for each y′."""
    zeros = np.zeros_like(sources)
    return np.block([[sources, zeros, -targets[:, :1] * sources], [zeros, sources, -targets[:, 1:2] * sources]])


def _projective(sources: Values, targets: Values) -> Values:
    """The direct linear estimate, refined by Gauss–Newton steps until the squared distances no longer fall."""
    equations = _projective_equations(sources, targets)
    matrix = np.linalg.svd(equations, full_matrices=len(equations) < 9)[2][-1].reshape(3, 3)
    divisors = sources @ matrix[2]
    if not (divisors * np.sign(divisors.sum()) > _SINGULAR).all():
        raise ParameterError(
            "points: the projective map would fold the image over its horizon. Check that the pairs match, "
            "and go around the shape in the same order on both sides"
        )
    best = matrix = matrix / matrix[2, 2]
    least = np.inf
    for _ in range(_MOST_REFINEMENTS):
        mapped = sources @ matrix.T
        if mapped[:, 2].min() <= 0:
            break
        errors = (targets - mapped / mapped[:, 2:])[:, :2].T.ravel()
        if errors @ errors >= least:
            break
        best, least = matrix, errors @ errors
        jacobian = _projective_equations(sources / mapped[:, 2:], mapped / mapped[:, 2:])[:, :8]
        matrix = matrix + np.append(np.linalg.lstsq(jacobian, errors)[0], 0).reshape(3, 3)
    return np.asarray(best)


def _quadratic_terms(points: Values) -> Values:
    x, y = points[:, 0], points[:, 1]
    return np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])


def _quadratic(points: Values, wanted: Values) -> Values:
    normalising, plain = _normalised(points)
    s, a, b = normalising[0, 0], normalising[0, 2], normalising[1, 2]
    # Each term of the normalised sx + a and sy + b, written out in the terms of x and y.
    expansion = [
        [1, 0, 0, 0, 0, 0],
        [a, s, 0, 0, 0, 0],
        [b, 0, s, 0, 0, 0],
        [a * a, 2 * a * s, 0, s * s, 0, 0],
        [a * b, b * s, a * s, 0, s * s, 0],
        [b * b, 0, 2 * b * s, 0, 0, s * s],
    ]
    return np.asarray(np.linalg.lstsq(_quadratic_terms(plain), wanted)[0].T @ np.array(expansion))
