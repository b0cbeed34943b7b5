"""The dashboard's entry point: streamlit run app.py"""

import streamlit as st

from reliability_app import server

app = st.App(server.SHELL, lifespan=server.lifespan, on_script_error=server.apologise)
