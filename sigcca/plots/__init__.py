"""Plotly figures of data and results. Nothing here imports Streamlit."""
