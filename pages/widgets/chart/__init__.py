"""The one component that draws Plotly figures. Pages reach it through `show` and `linked`."""
