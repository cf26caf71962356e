"""Compare's tabs on the result at hand. Only the open one is computed and sent."""

import math
import re
from collections import defaultdict
from collections.abc import Callable

import streamlit as st

from sigcca.analysis.result import Result
from sigcca.data.dataset import Dataset
from sigcca.export.study import effects_table
from sigcca.results.people import reliability_text
from sigcca.results.runs import Runs
from sigcca.results.verdict import data_text
from sigcca.settings import ALL_FOLDS
from sigcca.stats.comparisons import STIMULI
from sigcca.stats.significance import LEVEL
from sigcca.studies.comparing import UNTRAINED
from sigcca.studies.comparison import Comparison
from sigcca.studies.figures import titles
from sigcca.ui import shell, widgets
from sigcca.ui.checking import show_cautions
from sigcca.ui.compare import design_tab, designs, moments, people, sidebar
from sigcca.ui.compare.designs import Question
from sigcca.ui.explore import take_away
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

_DESIGN = "Design"


def draw(name: str, data: Dataset | None) -> None:
    who = visitor()
    shown = who.shown if who.shown and data and who.shown.about.digest == data.digest else None
    result = who.opened or shown
    if name == _DESIGN and result is None and data:
        design_tab.draw(data.subjects, list(dict.fromkeys(run for run, _ in data._places)))
    if result is None:
        return
    runs = Runs(result).names
    question = sidebar.question(result, list(designs.columns(result.about.subjects, runs)))
    if name == _DESIGN:
        design_tab.draw(result.about.subjects, runs)
    elif result.partial or not (who.opened or result.settings == who.settings):
        st.caption("This waits until all folds are fitted.")
    else:
        badge = widgets.simulated_badge(result.about.simulated)
        st.caption(f"{badge} {plain(data_text(result))}")
        if not (result.folds or who.opened):
            st.button("Fit all folds", on_click=lambda: who.change(fold=ALL_FOLDS))
        _VIEWS[name](result, question)


def _comparison(result: Result, question: Question) -> None:
    who = visitor()
    if question.by is None:
        st.markdown(
            "**Was the ISC higher in one condition or group, or did it go with a score?** Add a "
            "table here, or type one under *Design*."
        )
        design_tab.upload()
    if question.by in (None, "run") and who.settings.dataset and not who.opened:
        about = "Two conditions, two groups and a score."
        st.button(
            "Try it on a simulated study",
            on_click=who.switch_to,
            args=("simulated-study",),
            help=about,
        )
    if question.by is None:
        return
    found = designs.answer(result, question)
    untrained = any(caution.startswith(UNTRAINED) for caution in found.cautions)
    if untrained and not (who.opened or who.settings.interleaved):
        who.change(interleaved=True)
        st.toast("The folds are now interleaved, so that each trains on every condition.")
        st.rerun()
    designs.study().asked[found.by] = question
    with st.container(key="answer", gap="xxsmall"):
        st.markdown(f"**{plain(found.sentence)}**")
        st.caption(plain(f"{found.test}. {found.measure}. {_disagreement(found)}".strip()))
    if found.kind == STIMULI and not who.opened:
        _offer_same_stimulus(result, found)
    show_cautions([*found.cautions, *result.about.cautions])
    if result.about.offered_shifts:
        label = "*Check*, on the Data page, offers the shifts."
        st.page_link(shell.page_path("data"), label=label, icon=":material/arrow_forward:")
    figures = titles(found).items()
    for column, (name, (title, caption)) in zip(st.columns(2, gap="medium"), figures, strict=True):
        with column:
            st.markdown(f"**{plain(title)}**")
            widgets.chart(found.plot(name), f"compared_{name}", caption)
    if len(found.contrasts) > 1:
        st.markdown("**Contrasts**, with Holm's p-values and Bonferroni's 95% intervals")
        widgets.table(effects_table(found))


def _disagreement(found: Comparison) -> str:
    low, high = found.interval
    holds_zero = low <= 0 <= high
    if math.isnan(low) or found.kind == STIMULI or holds_zero != (found.p_value < LEVEL):
        return ""
    return (
        f"The interval {'includes' if holds_zero else 'excludes'} 0 although p is "
        f"{'' if holds_zero else 'not '}below {LEVEL:g}. The two can disagree, since the interval "
        "is an approximation by a jackknife over subjects; the sentence follows the p-value."
    )


def _offer_same_stimulus(result: Result, found: Comparison) -> None:
    """Of the runs whose names are alike but for the levels."""
    levels = "|".join(map(re.escape, sorted(found.means, key=len, reverse=True)))
    alike = defaultdict(list)
    for run in Runs(result).names:
        alike[re.sub(levels, "", run)].append(run)
    sets = [own for own in alike.values() if len(own) > 1]
    if sets and result.stimulus is None:
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            names = "; ".join(map(" and ".join, sets))
            st.markdown(plain(f"Did these runs show the same stimulus? {names}"), width="stretch")
            every = [*result.settings.same_stimulus, *sets]
            st.button("They did", type="primary", on_click=design_tab.state_sets, args=(every,))


def _people(result: Result, question: Question) -> None:
    st.markdown(reliability_text(result, result.methods[question.method]))
    show_cautions(result.about.cautions)
    people.show(result.subject_isc(question.method), question.components, result.about.simulated)
    st.caption("Subjects share their pairs, so a t-test on these values would mislead.")


_VIEWS: dict[str, Callable[[Result, Question], None]] = {
    "Comparison": _comparison,
    "People": _people,
    "Moments": moments.draw,
    "Take away": lambda result, question: take_away.draw(result),
}
TABS = ["Comparison", _DESIGN, "People", "Moments", "Take away"]
