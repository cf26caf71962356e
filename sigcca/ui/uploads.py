"""An uploader that hands over each file once, then lets go of it."""

from collections.abc import Iterator
from typing import IO, Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from sigcca.ui.text import plain


def take(label: str, name: str, **options: Any) -> Iterator[tuple[str, IO[bytes]]]:
    """The (name, content) of files that have just arrived. The uploader is then empty again."""
    waiting = st.session_state.setdefault(f"arrived {name}", [])
    key = f"upload_{name}_{st.session_state.get(f'uploads {name}', 0)}"

    def arrived() -> None:
        files = st.session_state[key] or []
        # A browser that is slow to drop this uploader sends its files again, by then as deleted.
        files = files if isinstance(files, list) else [files]
        files = [file for file in files if isinstance(file, UploadedFile) and file not in waiting]
        if not files:
            return
        waiting.extend(files)
        st.session_state[f"uploads {name}"] = st.session_state.get(f"uploads {name}", 0) + 1

    st.file_uploader(plain(label), key=key, on_change=arrived, **options)
    while waiting:
        file = waiting.pop(0)
        # Streamlit would keep the bytes in memory until the session ends.
        context: Any = get_script_run_ctx()
        context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)
        yield file.name, file
