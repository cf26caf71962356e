"""In Chromium: from launch to the first result, and from a slider's release to the redrawn chart.

    python -m benchmarks.latency

DTU is measured where subjects 1–12 are on this machine. The peer is the same slider on a page that
only draws a fixed Plotly chart: what Streamlit and the browser need anyway. All five folds
are fitted; launch and a new fit count until the first of them is drawn.
"""

import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser

from benchmarks import dashboard
from benchmarks.measuring import print_table
from sigcca.datasets.catalogue import CATALOGUE

_CURVE, _BARS = "chart_isc_against_rho", "chart_isc_by_component"
_BARE_PAGE = f"""
import plotly.graph_objects as go, streamlit as st
value = st.sidebar.select_slider("Value", range(19), key="setting_rho")
st.plotly_chart(go.Figure(go.Scatter(y=[value, 1, 2])), key="{_CURVE}")
"""
_BARE_SERVER = (
    *(sys.executable, "-m", "streamlit", "run", "bare.py", "--server.headless=true"),
    *("--server.address=127.0.0.1", "--browser.gatherUsageStats=false", "--server.port"),
)
# While it is idle, the server prepares the sliders' next moves.
_SECONDS_TO_GET_READY = {"cvep": 15, "dtu": 30}
_FIRST_CHART = f"""window.drawn = new Promise(done => new MutationObserver(() =>
    document.querySelector('.st-key-{_CURVE} .scatterlayer .point') && done(Date.now())
).observe(document, {{subtree: true, childList: true}}))"""
# Resolves, with the milliseconds since the event, once other values or another mark are painted.
_WATCH = """([chart, type]) => {
    const plot = () => document.querySelector(`.st-key-${chart} .js-plotly-plot`);
    const values = () => JSON.stringify(
        type === 'pointerup' ? plot()?._fullData?.map(t => t.y) : plot().layout.shapes);
    const before = values();
    window.redrawn = new Promise(done => addEventListener(type, event => {
        const look = () => values() && values() !== before
            ? requestAnimationFrame(() => done(performance.now() - event.timeStamp))
            : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""


def drag(tab: dashboard.Tab, setting: str, shares: list[float], chart: str = _CURVE) -> float:
    """Median milliseconds over moves of the thumb to these shares of its track."""
    times = []
    for share in shares:
        tab.page.evaluate(_WATCH, [chart, "pointerup"])
        tab.grab(setting)(share)
        tab.page.mouse.up()
        times.append(tab.page.evaluate("window.redrawn"))
        tab.settle(800)
    return float(median(times))


def follow(tab: dashboard.Tab, shares: list[float]) -> float:
    """The same for the mark on the curve, while the thumb of ρ is held."""
    move, times = tab.grab("rho"), []
    for share in shares:
        tab.page.evaluate(_WATCH, [_CURVE, "pointermove"])
        move(share)
        times.append(tab.page.evaluate("window.redrawn"))
        time.sleep(0.3)
    tab.page.mouse.up()
    tab.settle(800)
    return float(median(times))


def first_chart(browser: Browser, url: str) -> tuple[dashboard.Tab, float]:
    """With the time at which the curve was drawn, in seconds since the epoch."""
    tab = dashboard.Tab(browser)
    tab.page.add_init_script(_FIRST_CHART)
    tab.page.goto(url)
    return tab, tab.page.evaluate("window.drawn") / 1000


def launch(browser: Browser, folder: Path, command: Sequence[str]) -> float:
    start = time.time()
    with dashboard.serving(folder, command=command) as server:
        tab, drawn = first_chart(browser, server.url)
        tab.page.close()
    return 1000 * (drawn - start)


def main() -> None:
    along_rho = [0.3, 0.5, 0.2, 0.4, 0.15, 0.45, 0.35]
    with tempfile.TemporaryDirectory() as name, dashboard.chromium() as browser:
        folder = Path(name)
        (folder / "bare.py").write_text(_BARE_PAGE)
        both = (dashboard.SIGCCA, _BARE_SERVER)
        launches = [[launch(browser, folder, command) for command in both] for _ in range(5)]
        ours, peer = map(median, zip(*launches, strict=True))
        rows = [("launch to first result", ours, peer)]
        with dashboard.serving(folder, command=_BARE_SERVER) as server:
            tab, _ = first_chart(browser, server.url)
            tab.settle()
            bare = drag(tab, "rho", along_rho)
            tab.page.close()
        with dashboard.serving(folder) as server:
            has_dtu = not CATALOGUE["dtu"].bytes_to_download(None, None)
            for dataset in ["cvep"] + ["dtu"] * has_dtu:
                tab, _ = first_chart(browser, f"{server.url}/explore?dataset={dataset}&fold=all")
                time.sleep(_SECONDS_TO_GET_READY[dataset])
                rows.append((f"{dataset}: ρ, to the mark", follow(tab, [*along_rho, 0.25]), bare))
                durations = [0.03, 0.06, 0.12] if dataset == "cvep" else [0.2, 0.4, 0.6]
                for what, setting, shares, chart in (
                    ("ρ", "rho", along_rho, _CURVE),
                    ("training (a new fit)", "training_duration", durations, _CURVE),
                    ("Q", "n_components", [0.25, 0.5, 0.75, 0.98, 0.25], _BARS),
                ):
                    time.sleep(_SECONDS_TO_GET_READY[dataset] * (what == "Q"))
                    rows.append((f"{dataset}: {what}", drag(tab, setting, shares, chart), bare))
                tab.page.close()
    print_table(
        ("", "ms", "a bare page's ms", "ratio"),
        [(what, f"{ours:.0f}", f"{peer:.0f}", f"{ours / peer:.1f}") for what, ours, peer in rows],
    )


if __name__ == "__main__":
    main()
