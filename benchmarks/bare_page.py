"""The yardstick for redrawing: a bare Streamlit page with one menu and two small charts."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.title("Bare")
seed = st.selectbox("Sample", [f"Sample {letter}" for letter in "ABCDEFGHIJKL"])
generator = np.random.default_rng(ord(seed[-1]))
for column in st.columns(2):
    x, y = generator.standard_normal((2, 100))
    column.plotly_chart(go.Figure(go.Scatter(x=x, y=y, mode="markers")))
