import json

import plotly.graph_objects as go
import pytest

from tests.pages.driving import charts, open_page, text


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ({}, "The median is 85% efficient"),  # Hössjer and Croux's 0.849
        ({"theory": "tails", "theory-variables": 1}, "81% efficient and the mean 50%"),
        ({"theory": "scores", "theory-law": "laplace"}, "Sign scores are the most precise"),
        ({"theory": "power", "theory-law": "laplace", "theory-variables": 2}, "T2 needs 150 rows"),
        ({"theory": "power", "theory-law": "cauchy"}, "The law has no variance"),
        ({"theory": "power", "theory-law": "laplace"}, "W-rank needs 133 rows for the power that"),
        # (0.95 + 0.05 × 100²) × 0.849 × (0.95 + 0.05 / 100)² is 384.
        ({"theory": "tails", "theory-spread": 100}, "the mean needs 380 times the rows"),
        ({"theory": "shape", "theory-variables": 1}, "In 2 variables, for any elliptical law"),
    ],
)
def test_each_part_answers_and_draws(link, expected):
    app = open_page("theory", **link)
    assert expected in text(app)
    figures = [go.Figure(json.loads(chart)) for chart in charts(app)]
    assert figures
    assert all(figure.data for figure in figures)
