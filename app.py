"""The dashboard's entry point: streamlit run app.py"""

import streamlit as st

from reliability_app.server.lifespan import SHELL, apologise, lifespan

app = st.App(SHELL, lifespan=lifespan, on_script_error=apologise)
