"""The change of coordinates that makes a cloud round."""

from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats, row_norms
from .cloud import Cloud


@dataclass(frozen=True, eq=False)
class Whitening:
    """y = (x − origin) @ forward. It is kept as a factor: the matrix would lose half the digits."""

    origin: Floats
    forward: Floats
    backward: Floats

    @classmethod
    def from_standardised(cls, cloud: Cloud, forward: Floats) -> "Whitening":
        """From a matrix that whitens `cloud.standardised`."""
        unit = cloud.unit
        return cls(cloud.centre, forward / unit[:, None], np.linalg.inv(forward) * unit)

    def apply(self, rows: Floats) -> Floats:
        return (rows - self.origin) @ self.forward

    def restore(self, whitened: Floats) -> Floats:
        return whitened @ self.backward + self.origin

    def restore_matrix(self, matrix: Floats) -> Floats:
        """A covariance of whitened rows, in the data's units."""
        restored = self.backward.T @ matrix @ self.backward
        return restored / 2 + restored.T / 2

    def distances(self, rows: Floats, centre: Floats) -> Floats:
        """Mahalanobis distances."""
        return row_norms((rows - centre) @ self.forward)

    @property
    def matrix(self) -> Floats:
        """The scatter matrix that this whitens."""
        return self.restore_matrix(np.eye(len(self.origin)))

    def scaled(self, factor: float) -> "Whitening":
        """For the scatter matrix times factor²."""
        return Whitening(self.origin, self.forward / factor, self.backward * factor)

    def about(self, origin: Floats) -> "Whitening":
        return Whitening(origin, self.forward, self.backward)

    def symmetric(self) -> "Whitening":
        """Turned to the symmetric inverse root, so that a picture of the cloud does not spin."""
        left, _, right = np.linalg.svd(self.backward)
        turn = left @ right
        return Whitening(self.origin, self.forward @ turn, turn.T @ self.backward)
