"""The dashboard's entry: `streamlit run app.py`."""

from sigcca.ui import shell

shell.run()
