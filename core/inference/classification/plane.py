"""The rule as it can be drawn: on the variables if there are two, or else on a plane."""

import numpy as np

from ...numerics.arrays import Floats, spatial_signs
from .folds import standardised
from .result import ClassificationResult
from .shapes import spectrum


class Plane:
    """Its directions part the groups' centres. Any that is left over points at the strangers."""

    def __init__(self, found: ClassificationResult) -> None:
        self._found, self._cloud = found, found.known.cloud
        self.varying = np.flatnonzero(self._cloud.scale > 0)
        self.is_whole = len(self.varying) <= 2
        if not self.is_whole:
            self._axes, self.separating = self._directions()

    def _whitened(self, rows: Floats) -> Floats:
        shapes = self._found.rule.shapes
        return shapes.whitened(standardised(rows, self._cloud)) - self._middle

    @property
    def _middle(self) -> Floats:
        return self._found.known.groups.sizes @ self._found.rule.shapes.centres / self._cloud.n

    def _directions(self) -> tuple[Floats, int]:
        found, centres = self._found, self._found.rule.shapes.centres - self._middle
        axes, counts = np.empty((len(self.varying), 0)), []
        for rows in (
            centres * np.sqrt(found.known.groups.sizes / found.n)[:, None],
            spatial_signs(self._whitened(found.new.values[found.table["fits_none"]])),
            spatial_signs(self._whitened(self._cloud.values)),
            np.eye(3, len(axes)),
        ):
            values, vectors = spectrum(rows - rows @ axes @ axes.T)
            further = vectors[:, values > 1e-9 * values.max(initial=1)][:, ::-1]
            axes = np.hstack([axes, further])[:, :2]
            counts.append(axes.shape[1])
        # Each points the way in which the rows' standardised values mostly grow.
        grows = found.rule.shapes.whitened(np.ones((1, len(axes)))) @ axes
        return axes * np.where(grows < 0, -1, 1), counts[0]

    def points(self, rows: Floats) -> Floats:
        return rows[:, self.varying] if self.is_whole else self._whitened(rows) @ self._axes

    def margins(self, points: Floats) -> Floats:
        """By [group, point]; positive where the rule, knowing only the point, gives that group,
        within the shadow of its cut-off."""
        squares, volumes = self._squares(points)
        chances = self._found.rule.probabilities(squares, volumes, points.shape[1])
        logs = np.log(chances.clip(1e-300))
        second, first = np.sort(np.vstack([logs, np.full(len(points), -1e3)]), axis=0)[-2:]
        limits = self._found.groups["cutoff"].to_numpy()[:, None]
        within = 1 - np.sqrt(squares) / limits
        return np.minimum(np.where(logs == first, first - second, logs - first), 10 * within)

    def _squares(self, points: Floats) -> tuple[Floats, Floats]:
        rule = self._found.rule
        if self.is_whole:
            rows = np.tile(self._cloud.centre, (len(points), 1))
            rows[:, self.varying] = points
            return rule.squares(standardised(rows, self._cloud))
        squares, volumes = [], []
        for k, centre in enumerate((rule.shapes.centres - self._middle) @ self._axes):
            (off, on), seen = rule.shapes.blend(k, rule.lent), self._axes.T @ rule.shapes.own[k][1]
            root = np.linalg.cholesky(off * np.eye(2) + seen * (on - off) @ seen.T)
            squares.append(np.sum(np.linalg.solve(root, (points - centre).T) ** 2, axis=0))
            volumes.append(np.log(root.diagonal()).sum())
        return np.array(squares) / rule.widening[:, None], np.array(volumes)
