"""The sidebar's controls for cleaning, and its list of the shifts that are applied."""

import streamlit as st

from sigcca.settings import LOWEST_OUTLIER_THRESHOLD, USUAL_OUTLIER_THRESHOLD
from sigcca.ui.visitor import visitor
from sigcca.ui.widgets import setting


def draw() -> None:
    settings = visitor().settings
    eog, threshold = settings.regress_eog, settings.outlier_threshold
    setting(
        st.toggle,
        "Regress out EOG",
        "regress_eog",
        bool(eog),
        help="Viewers blink together, which counts as a shared response. This takes what the eye "
        "channels explain out of each subject's EEG.",
    )
    if eog:
        setting(
            st.text_input,
            "EOG channels",
            "regress_eog",
            "" if isinstance(eog, bool) else ", ".join(eog),
            lambda text: [name.strip() for name in text.split(",") if name.strip()] or True,
            key="names",
            placeholder="as the files say",
            help="Where the files have no EOG, name the channels nearest the eyes, such as Fp1, "
            "Fp2. They are then not analysed themselves.",
        )
    setting(
        st.toggle,
        "Interpolate bad channels",
        "interpolate_bads",
        settings.interpolate_bads,
        help="Replaces the channels that Check finds flat or noisy. It needs their positions.",
    )
    setting(
        st.toggle,
        "Mark outlying stretches",
        "outlier_threshold",
        threshold is not None,
        lambda on: USUAL_OUTLIER_THRESHOLD if on else None,
        key="on",
        help="They become missing for that subject alone.",
    )
    if threshold is not None:
        setting(
            st.number_input,
            "Over this many times the usual amplitude",
            "outlier_threshold",
            threshold,
            min_value=LOWEST_OUTLIER_THRESHOLD,
            step=0.5,
            format="%g",
            help="Of any channel, over half a second. Lower marks more.",
        )
    if shifts := list(settings.shifts):
        setting(
            st.multiselect,
            "Shifted",
            "shifts",
            shifts,
            options=shifts,
            format_func=lambda pair: f"{pair[0]}: {pair[1]:+g} s",
            help="The seconds by which each was late. Remove one from this list to undo it.",
        )
