"""The yardstick for redraws and cold starts: a slider and a figure the size of Explore's."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
power = st.sidebar.slider("Power", 0.2, 20.0, 2.3)
x = np.linspace(0, 1, 150)
panels = [{}, {"xaxis": "x2", "yaxis": "y2"}, {"xaxis": "x2", "yaxis": "y3"}]
traces = [go.Scatter(x=x, y=x ** (power * k), **panel) for k in (1, 2) for panel in panels]
layout = {
    "height": 400,
    "xaxis": {"domain": [0, 0.54]},
    "xaxis2": {"domain": [0.62, 1], "anchor": "y3"},
    "yaxis2": {"domain": [0.55, 1], "anchor": "x2"},
    "yaxis3": {"domain": [0, 0.45], "anchor": "x2"},
}
st.plotly_chart(go.Figure(traces, layout), key="curves")
