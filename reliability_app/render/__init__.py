"""Results as text, tables, charts and files. Nothing here imports Streamlit."""
