"""Which rows stand out, and why one does."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...figures import base
from ...figures.analysis.clouds import Scene, scene_of
from ...figures.analysis.picking import Region
from ...figures.analysis.projections import MOST_POINTS, MOST_SVG_POINTS
from ...inference.describe.outliers.result import OutliersResult
from ...numerics.arrays import Floats, Integers
from ...samples.cloud import Cloud
from ...text.numbers import format_value

_STYLES = (("Not flagged", base.GREY, "circle"), ("Flagged", base.RED, "diamond"))
_FARTHEST_KEPT = 1_000
_MOST_EXPLAINED = 8  # variables
_EDGE = 12.0  # standard deviations; a value beyond it is drawn there


def judged_cloud(cloud: Cloud, found: OutliersResult) -> Cloud:
    """The rows on the scales on which they were judged, so that far-out ones are the flagged."""
    if not (skewed := set(found.skewed)):
        return cloud
    names = tuple(f"{name}, transformed" if name in skewed else name for name in found.columns)
    return cloud.on_axes(found.judged_values, names)


def flagged_scene(cloud: Cloud, found: OutliersResult) -> Scene:
    flagged, judged = found.table["flagged"].to_numpy(), found.table["distance"].notna().to_numpy()
    members = [np.flatnonzero(rows) for rows in (judged & ~flagged, flagged, ~judged)]
    return scene_of(cloud, members, [*_STYLES, ("Not judged", base.GREY, "circle-open")])


@dataclass(frozen=True, eq=False)
class DistanceAxis:
    name: str
    values: Floats  # for every row of the result's table
    cutoff: float | None = None

    @property
    def logarithmic(self) -> bool:
        return self.cutoff is not None and bool(np.nanmax(self.values) > 30 * self.cutoff)

    def layout(self) -> dict[str, Any]:
        scale: dict[str, Any] = base.LOG if self.logarithmic else {"rangemode": "tozero"}
        return base.axis(self.name, **scale)


@dataclass(frozen=True, eq=False)
class DistancePlot:
    found: OutliersResult
    title: str
    across: DistanceAxis
    up: DistanceAxis
    diagonal: bool = False  # on which normal data would lie

    def inside(self, region: Region) -> Integers:
        """The rows' numbers, also of those that are too many to draw."""
        table, chosen = self.found.table, self._known()
        for flag, (name, _, _) in enumerate(_STYLES):
            if name in region.hidden:
                chosen &= table["flagged"].to_numpy() != flag
        corners, places = [], []
        for axis, outline in ((self.across, region.x), (self.up, region.y)):
            drawn = (lambda it: np.log(np.maximum(it, 1e-300))) if axis.logarithmic else np.asarray
            corners.append(drawn(outline))
            places.append(drawn(axis.values[chosen]))
        return table["row"].to_numpy()[chosen][Region(corners[0], corners[1]).holds(*places)]

    def _known(self) -> Any:
        return ~(np.isnan(self.across.values) | np.isnan(self.up.values))

    def figure(self, height: int = 400, most: int = MOST_POINTS) -> go.Figure:
        table, drawn = self.found.table, self._known()
        total, remarks = int(drawn.sum()), []
        if total > most:
            far = (table["distance"] / table["cutoff"]).rank(ascending=False, method="first")
            some = np.random.default_rng(0).random(len(table)) < (most - _FARTHEST_KEPT) / total
            drawn &= some | (far.to_numpy() <= _FARTHEST_KEPT)
            remarks = [base.remark([f"{drawn.sum():,} of {total:,} rows, the farthest kept"])]
        many, traces = drawn.sum() > MOST_SVG_POINTS, []
        if self.diagonal:
            ends = np.linspace(self.across.values[drawn].min(), self.across.values[drawn].max())
            traces.append(base.line(ends, ends, "Normal data", base.GREY, width=1.5))
        hover = f"{self.across.name} %{{x:.3g}}<br>{self.up.name} %{{y:.3g}}"
        for flag, (name, colour, symbol) in enumerate(_STYLES):
            rows = drawn & (table["flagged"].to_numpy() == flag)
            if not rows.any():
                continue
            marker = {"color": colour, "symbol": symbol, "size": 4 if many else 7, "opacity": 0.62}
            traces.append(
                {"type": "scattergl" if many else "scatter", "mode": "markers", "name": name}
                | {"x": self.across.values[rows], "y": self.up.values[rows], "marker": marker}
                | base.of_rows(base.row_texts(table["row"].to_numpy()[rows], self.found.row_names))
                | {"hovertemplate": f"Row %{{customdata}}<br>{hover}<extra>{name}</extra>"}
                | {"showlegend": not self.diagonal}
            )
        shapes = [base.rule(y=self.up.cutoff, colour=base.RED)]
        if self.across.cutoff is not None:
            colour = base.RED if self.found.wide else base.GREY
            shapes.append(base.rule(x=self.across.cutoff, colour=colour))
        axes: dict[str, Any] = {"xaxis": self.across.layout(), "yaxis": self.up.layout()}
        return base.figure(
            traces, self.title, height, shapes=shapes, annotations=remarks, showlegend=True, **axes
        )


def distance_plots(found: OutliersResult) -> tuple[DistancePlot, DistancePlot]:
    """Distance against distance, and the quantile plot."""
    table = found.table

    def axis(name: str, column: str, cutoff: str) -> DistanceAxis:
        """Groups with different cut-offs are brought to one line."""
        cutoffs = table[cutoff].dropna().unique()
        if len(cutoffs) == 1:
            return DistanceAxis(name, table[column].to_numpy(), float(cutoffs[0]))
        return DistanceAxis(f"{name} ÷ cut-off", (table[column] / table[cutoff]).to_numpy(), 1.0)

    if found.wide:
        cutoff, title = "orthogonal_cutoff", "Two ways to be far"
        up = axis("Distance from components", "orthogonal_distance", cutoff)
        across = axis("Distance within components", "score_distance", "score_cutoff")
    else:
        cutoff, title = "cutoff", "Robust against classical"
        up = axis("Robust distance", "distance", cutoff)
        lacking = (table["classical_distance"].isna() & table["distance"].notna()).any()
        if found.scatter == "covariance":
            up = axis("Classical distance", "distance", cutoff)
        if lacking or found.scatter == "covariance":
            across, title = (
                DistanceAxis("Row, in order", np.arange(1.0, len(table) + 1)),
                "Distances",
            )
        else:
            across = axis("Classical distance", "classical_distance", "classical_cutoff")
    expected = axis("Expected of normal data", "normal_quantile", cutoff)
    quantiles = DistanceAxis(expected.name, expected.values)
    return (
        DistancePlot(found, title, across, up),
        DistancePlot(found, "χ² quantile plot", quantiles, up, diagonal=True),
    )


def reasons_figure(found: OutliersResult, row: Any) -> go.Figure:
    """Each leading variable's value, against what is usual and what the row's others suggest."""
    every = found.explain(row)
    parts, several = every.head(_MOST_EXPLAINED), len(every) > 1
    lanes, short = np.arange(len(parts)), base.labels(found.columns, 16)

    transforms = found.transforms_of(row, parts["variable"])

    def placed(values: Any) -> Floats:
        at, centre = (transforms.apply(it.to_numpy()) for it in (values, parts["centre"]))
        return np.clip((at - centre) / parts["sd"].to_numpy(), -_EDGE, _EDGE)

    def texts(values: Any) -> list[str]:
        return [format_value(*pair, 4) for pair in zip(values, parts["sd"], strict=True)]

    def band(name: str, low: Any, high: Any, colour: str, width: float) -> base.Trace:
        ends = [f"{a} to {b}" for a, b in zip(texts(low), texts(high), strict=True)]
        return (
            {"type": "bar", "orientation": "h", "name": name, "y": lanes, "width": width}
            | {"base": placed(low), "x": np.maximum(placed(high) - placed(low), 0.06)}
            | {"marker": {"color": colour}, "customdata": ends}
            | {"hovertemplate": f"{name}: %{{customdata}}<extra></extra>"}
        )

    traces = [band("Most rows", parts["low"], parts["high"], base.faded(base.GREY, 0.3), 0.6)]
    if several:
        name = "Expected from its other variables"
        traces.append(band(name, parts["expected_low"], parts["expected_high"], base.BLUE, 0.2))
    at, flagged = placed(parts["value"]), found.table["flagged"][found.table["row"] == row].iloc[0]
    symbols = np.select([at <= -_EDGE, at >= _EDGE], ["triangle-left", "triangle-right"], "diamond")
    marker = {"color": base.RED if flagged else base.INK, "size": 12, "symbol": symbols.tolist()}
    traces.append(
        {"type": "scatter", "mode": "markers+text", "name": "This row", "x": at, "y": lanes}
        | {"text": texts(parts["value"]), "textposition": "top center", "cliponaxis": False}
        | {"marker": marker, "hovertemplate": "%{text}<extra></extra>"}
    )
    names = [short[name] for name in parts["variable"]]
    if several and (total := every["contribution"].sum()) > 0:
        shares = parts["contribution"] / total
        names = [
            f"{name}  <b>{round(100 * it):d}%</b>" for name, it in zip(names, shares, strict=True)
        ]
    cut = f" ({len(parts)} of {len(every):,})" if len(parts) < len(every) else ""
    reach = [min(placed(parts["expected_low"]).min(), at.min(), -2) - 1]
    reach += [max(placed(parts["expected_high"]).max(), at.max(), 2) + 1]
    after = ", after transforming" if (transforms.powers < 1).any() else ""
    return base.figure(
        traces,
        f"Each variable's share of the distance{cut}" if several else "The row among the others",
        170 + 42 * len(parts),
        barmode="overlay",
        xaxis=base.axis(f"Standard deviations from the centre{after}", reach),
        yaxis=base.lanes(names, range=[len(parts) - 0.5, -0.7], showgrid=False),
    )
