"""Keeps users' text from being read as Markdown."""

import re

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit also acts on the unescaped text: it links addresses, and replaces :shortcodes: and
# arrows. An invisible word joiner breaks those up.
_ACTIVE = re.compile(r"(:(?=\S)|@|(?<=www)\.|-(?=[->])|<(?=[-=])|[>~](?==))", re.IGNORECASE)


def plain(text: object) -> str:
    joined = _ACTIVE.sub("\\1\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\1", joined)
