"""Least squares with one term for each group, without a dense matrix of records."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from microzone.core.arrays import Floats, Ints


def indicators(index: Ints, count: int, values: Floats | None = None) -> sparse.csr_array:
    """Return a column for each group, holding 1 (or `values`) in that group's rows."""
    entries = np.ones(len(index)) if values is None else values
    return sparse.csr_array((entries, (np.arange(len(index)), index)), shape=(len(index), count))


@dataclass(frozen=True)
class Covariance:
    """The matrix diag(own) + mix · core · mixᵀ, kept in its factors; times the residual variance."""

    own: Floats
    mix: sparse.csr_array
    core: Floats

    def of_contrasts(self, reference: Floats) -> Floats:
        """Return the variance of each term less the weighted sum `reference` of all terms."""
        product = self.own * reference + self.mix @ (self.core @ (self.mix.T @ reference))
        step = 2000
        blocks = (self.mix[start : start + step] for start in range(0, len(self.own), step))
        diagonal = self.own + np.concatenate(
            [block.multiply(block @ self.core).sum(axis=1) for block in blocks]
        )
        return np.maximum(diagonal - 2 * product + reference @ product, 0)


class GroupedFit:
    """Fits y = term[group] + design · coefficients by removing each group's mean first.

    That leaves normal equations only as large as the design is wide. Columns that the groups or other
    columns already explain get the coefficient 0.
    """

    def __init__(self, groups: Ints, count: int, design: sparse.csr_array) -> None:
        self._groups = groups
        self._design = design
        self._sizes = np.maximum(np.bincount(groups, minlength=count), 1)
        totals = indicators(groups, count).T @ design
        self._means = sparse.csr_array(sparse.diags_array(1 / self._sizes) @ totals)
        whole = (design.T @ design).toarray()
        scale = np.sqrt(np.maximum(np.diag(whole), 1e-300))
        normal = (whole - (totals.T @ self._means).toarray()) / np.outer(scale, scale)
        factor, pivots, rank, _ = linalg.lapack.dpstrf(normal, tol=1e-10)
        self.estimable = np.zeros(design.shape[1], dtype=bool)
        self._inverse = np.zeros_like(normal)
        if rank and np.diag(normal).max() > 1e-10:
            kept = pivots[:rank] - 1
            self.estimable[kept] = True
            inverse = linalg.cho_solve((factor[:rank, :rank], False), np.eye(rank))
            self._inverse[np.ix_(kept, kept)] = inverse / np.outer(scale[kept], scale[kept])
        self.freedom = len(groups) - len(np.unique(groups)) - int(self.estimable.sum())

    def _group_means(self, values: Floats) -> Floats:
        return np.bincount(self._groups, values, len(self._sizes)) / self._sizes

    def solve(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the groups' terms, the coefficients and the residuals."""
        coefficients = self._inverse @ (self._design.T @ (values - self._group_means(values)[self._groups]))
        remainder = values - self._design @ coefficients
        terms = self._group_means(remainder)
        return terms, coefficients, remainder - terms[self._groups]

    def term_covariance(self) -> Covariance:
        return Covariance(1 / self._sizes, self._means, self._inverse)

    def coefficient_covariance(self, count: int) -> Covariance:
        """Return the covariance of the first `count` coefficients."""
        return Covariance(
            np.zeros(count), sparse.eye_array(count, len(self._inverse), format="csr"), self._inverse
        )
