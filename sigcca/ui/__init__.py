"""The dashboard's widgets, state and caches: the only importer of Streamlit in the package."""
