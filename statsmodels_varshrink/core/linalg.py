"""Linear algebra whose accuracy does not depend on the units of the columns."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgeqrf, dgeqrt, dtpqrt, dtrtri, dtrtrs

Array = NDArray[Any]

# A column is taken to repeat others when they leave less than this share of its norm.
DEPENDENT = 1e-9
_BLOCK = 64
# Up to this size, LAPACK's own routines are faster than NumPy's.
_SMALL = 400


def diagonal(matrix: Array) -> Array:
    """Diagonals of a stack of matrices."""
    return np.diagonal(matrix, axis1=-2, axis2=-1)


@lru_cache(64)
def above_diagonal(size: int, offset: int = 0) -> Array:
    """The mask of ``np.triu``, which takes longer to make than a small matrix to factor."""
    return ~np.tri(size, k=offset - 1, dtype=bool)


def triangular_factor(matrix: Array) -> Array:
    """Square upper-triangular R with R'R = X'X, also when X is wide."""
    size = matrix.shape[-1]
    if matrix.ndim == 2 and 0 < size <= min(len(matrix), _SMALL):
        packed = dgeqrf(matrix) if size <= 100 else dgeqrt(32, matrix)
        return np.where(above_diagonal(size), packed[0][:size], 0)
    factor = np.asarray(np.linalg.qr(matrix, mode="r"))
    missing = size - factor.shape[-2]
    if missing:
        zeros = np.zeros((*factor.shape[:-2], missing, factor.shape[-1]))
        factor = np.concatenate([factor, zeros], axis=-2)
    return factor


def updated_factor(factor: Array, rows: Array, triangular: int) -> Array:
    """``triangular_factor`` of a square factor and more rows, the last so many a trapezoid."""
    updated = dtpqrt(triangular, min(len(factor), 16), factor, rows)[0]
    return np.where(above_diagonal(len(factor)), updated, 0)


def triangular_inverse(factor: Array) -> Array:
    """Inverse of an upper-triangular matrix, or of each in a stack."""
    if factor.ndim == 2 and 0 < len(factor) <= _SMALL:
        inverse, failure = dtrtri(factor)  # Several times faster on a small one.
        if not failure:
            return inverse
    # LU does not pivot on an upper triangle, so this too is back-substitution.
    return np.linalg.inv(factor)


def triangular_solve(factors: Array, targets: Array) -> Array:
    """R^-1 B, for a stack of upper-triangular R and one of B."""
    if (
        factors.ndim != 3
        or not targets.size
        or factors.shape[-1] < 16
        or not diagonal(factors).all()
    ):
        return np.linalg.solve(factors, targets)
    return np.array([dtrtrs(r, b)[0] for r, b in zip(factors, targets)])


def whitener(covariance: Array) -> Array:
    """Inverse of the lower Cholesky factor."""
    return triangular_inverse(np.linalg.cholesky(covariance).mT).mT


def permute(matrix: Array, order: Array) -> Array:
    """Rows and columns in this order, for one matrix or a stack."""
    return matrix[..., order[:, None], order]


def picked(matrix: Array, rows: list[int], columns: list[int] | slice) -> Array:
    """Some rows and columns of one matrix, or of a stack."""
    return matrix[..., rows, :][..., columns]


def ordered_cholesky(sigma: Array, order: Array) -> Array:
    """The root of sigma that is lower triangular once put in this order."""
    return permute(np.linalg.cholesky(permute(sigma, order)), np.argsort(order))


def cholesky_derivative(sigma: Array, changes: Array) -> Array:
    """Change in the Cholesky factor L for each symmetric change S in sigma.

    It is L times the lower triangle of L^-1 S L^-T, with the diagonal halved.

    Examples
    --------
    The root of a variance of 4 moves by a quarter of the change in it:

    >>> cholesky_derivative(np.array([[4.0]]), np.array([[[1.0]]])).item()
    0.25
    """
    white = whitener(sigma)
    half = np.tri(len(sigma)) - np.eye(len(sigma)) / 2
    return np.linalg.cholesky(sigma) @ (white @ changes @ white.T * half)


def gaussian_changes(sigma: Array) -> Array:
    """Changes whose outer products sum to rows * cov(sigma), under Gaussian errors.

    With L_i the Cholesky columns, they are L_i L_j' + L_j L_i' for i < j, and
    sqrt(2) L_i L_i'.

    Examples
    --------
    A sample variance has variance 2 sigma^2 / rows:

    >>> round((gaussian_changes(np.array([[3.0]])) ** 2).item())
    18
    """
    factor = np.linalg.cholesky(sigma).T
    first, second = np.triu_indices(len(sigma))
    products = factor[first, :, None] * factor[second, None, :]
    return (products + products.mT) / np.sqrt(1.0 + (first == second))[:, None, None]


def scaled_eigh(matrix: Array) -> tuple[Array, Array, Array]:
    """Scales s, and the eigenvalues and vectors of ``matrix / outer(s, s)``."""
    scale = np.sqrt(np.abs(diagonal(matrix)))
    scale = np.where(scale > 0, scale, 1.0)
    values, vectors = np.linalg.eigh(matrix / scale[..., None] / scale[..., None, :])
    return scale, values, vectors


def square_root(matrix: Array) -> Array:
    """R with R'R equal to a positive semi-definite matrix.

    Unlike a Cholesky factor it follows a permutation of the columns.
    """
    scale, values, vectors = scaled_eigh(matrix)
    root = (vectors * np.sqrt(values.clip(0))[..., None, :]) @ vectors.mT
    return root * np.where(diagonal(matrix) > 0, scale, 0)[..., None, :]


def inverse_root(matrix: Array, tolerance: float = 1e-12) -> Array:
    """R with R'R the inverse of a covariance, less its near-singular directions."""
    scale, values, vectors = scaled_eigh(matrix)
    kept = values > tolerance * values[-1]
    return (vectors[:, kept] / np.sqrt(values[kept])).T / scale


def independent_columns(matrix: Array) -> tuple[Array, Array]:
    """An orthonormal basis, and a mask of the columns that add to earlier ones.

    Many columns are taken in blocks, since products of matrices are far faster than of vectors.
    """
    sizes = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
    basis, kept = _gram_schmidt(matrix[:, :_BLOCK], sizes, len(matrix))
    for start in range(_BLOCK, matrix.shape[1], _BLOCK):
        block = matrix[:, start : start + _BLOCK]
        for _ in range(2):
            block = block - basis @ (basis.T @ block)
        new, mask = _gram_schmidt(block, sizes[start:], len(matrix) - basis.shape[1])
        # A column that its block nearly explains magnifies what rounding left of the basis.
        new = new - basis @ (basis.T @ new)
        basis = np.hstack([basis, new @ whitener(new.T @ new).T if new.size else new])
        kept = np.append(kept, mask)
    return basis, kept


def _gram_schmidt(matrix: Array, sizes: Array, most: int) -> tuple[Array, Array]:
    """``independent_columns``, for at most so many, of columns that first had these ``sizes``."""
    basis = np.empty((min(matrix.shape[1], most), len(matrix)))
    kept = np.zeros(matrix.shape[1], dtype=bool)
    rank = 0
    for position, column in enumerate(matrix.T):
        rest = column
        for _ in range(2 if rank else 0):  # The second pass restores orthogonality.
            rest = rest - (basis[:rank] @ rest) @ basis[:rank]
        norm = np.sqrt(rest @ rest)
        if rank < len(basis) and norm > DEPENDENT * sizes[position]:
            basis[rank] = rest / norm
            kept[position] = True
            rank += 1
    return basis[:rank].T, kept


def first_dependence(factor: Array, tolerance: float = DEPENDENT) -> list[int]:
    """Columns in the first exact linear relation of X, given its R; else none."""
    norms = np.linalg.norm(factor, axis=0)
    dependent = np.flatnonzero(np.abs(np.diag(factor)) <= tolerance * norms)
    if not dependent.size:
        return []
    last = int(dependent[0])
    loadings = np.linalg.solve(factor[:last, :last], factor[:last, last])
    involved = np.abs(loadings) * norms[:last] > 1e-6 * norms[last]
    return [*np.flatnonzero(involved).tolist(), last]


def across_gaps(column: Array) -> Array:
    """Straight lines across the gaps, and the nearest value beyond the ends."""
    known = np.flatnonzero(np.isfinite(column))
    return np.interp(np.arange(len(column)), known, column[known])
