"""The coordinates in which depths are computed, and in which ties can be recognised."""

import numpy as np

from ..numerics.arrays import Floats, Integers, row_norms, spatial_signs
from ..samples.cloud import Cloud

_FARTHEST = 1e125  # in robust spreads; squares must stay within floating point


class Frame:
    """The cloud made roughly round. No answer depends on how, but a thin cloud would blur it.

    `standardised` has all d coordinates, and `rows` only the first `rank`, which a flat cloud
    spans. Places that are closer than `blur` differ only by rounding.
    """

    def __init__(self, cloud: Cloud) -> None:
        self.cloud, size = cloud, np.abs(cloud.centre).clip(1e-140)
        # The unit of a constant is so small that any other value lies off the cloud.
        self._unit = np.where(cloud.scale > 0, cloud.unit, 1e-3 * size)
        self._digits = 10.0 ** (13 - np.floor(np.log10(size)))
        rounding = 2e-15 * max(10.0, float(np.max(size / self._unit)))
        offsets, least = self._offsets(cloud.values), max(1e-10, rounding)
        # As unit vectors, so that a wild row counts as one row.
        signs = spatial_signs(offsets * (row_norms(offsets) > least)[:, None])
        _, sizes, axes = np.linalg.svd(np.linalg.qr(signs, mode="r"))
        axes[-1] *= np.sign(np.linalg.det(axes))  # no mirror image, so outlines keep their sense
        sizes = sizes[sizes > least * sizes[0]]
        stretch = np.append(sizes[:1] / sizes, np.ones(cloud.d - len(sizes)))
        self._forward, self._backward = axes.T * stretch, axes / stretch[:, None] * self._unit
        self.rank, self.blur = max(1, len(sizes)), max(1e-10, rounding * stretch.max())
        self.standardised = self.standardise(cloud.values)
        self.rows = np.ascontiguousarray(self.standardised[:, : self.rank])

    def _offsets(self, values: Floats) -> Floats:
        """Differences of decimals, such as 1000.3 − 1000.1, get back the digits that they lost."""
        offsets = values - self.cloud.centre
        written = np.round(offsets * self._digits) / self._digits
        rounding = 4e-16 * (np.abs(values) + np.abs(self.cloud.centre))
        offsets = np.where((np.abs(written - offsets) <= rounding).all(axis=0), written, offsets)
        return offsets.clip(-_FARTHEST * self._unit, _FARTHEST * self._unit) / self._unit

    def standardise(self, values: Floats) -> Floats:
        """Not by BLAS, which may round equal rows differently."""
        return np.einsum("ij,jk->ik", self._offsets(values), self._forward, order="C")

    def blurs(self, points: Floats) -> Floats:
        """Far points have been rounded more."""
        return self.blur + 1e-13 * row_norms(points)

    def spans(self, points: Floats) -> Integers:
        """For each standardised point, whether it lies in the rows' line or plane."""
        thickness = row_norms(self.standardised[:, self.rank :]).max()
        return row_norms(points[:, self.rank :]) <= self.blurs(points) + thickness

    def restore(self, points: Floats) -> Floats:
        return self.cloud.centre + points @ self._backward[: points.shape[-1]]

    def location(self, point: Floats) -> Floats:
        """Restored. A point that lies on a row is that row, to the last digit."""
        gaps = row_norms(self.rows - point)
        if gaps.min() <= self.blur:
            return self.cloud.values[gaps.argmin()].copy()
        return self.restore(point)


def equal_rows(rows: Floats) -> Integers:
    """For each row, the place of the first that equals it."""
    whole = np.ascontiguousarray(rows + 0.0).view(f"V{rows.itemsize * rows.shape[1]}").ravel()
    _, first, kinds = np.unique(whole, return_index=True, return_inverse=True)
    return first[kinds]
