// While the ρ slider moves, marks its place on the curve with the values that the chart holds.
// The server's next chart replaces this one, and the mark with it.
(() => {
    if (window.sigccaCursor) return;
    const THUMB = ".st-key-setting_rho [data-testid=stSliderThumbValue]";
    const CHART = ".st-key-chart_isc_against_rho .js-plotly-plot";

    function mark(chart, label) {
        const points = chart.data
            .map((trace, curveNumber) => ({
                curveNumber,
                pointNumber: trace.showlegend === false ? -1 : trace.customdata?.indexOf(label),
            }))
            .filter(point => point.pointNumber >= 0);
        const [on] = points;
        const x = on ? chart.data[on.curveNumber].x[on.pointNumber] : Math.log10(label);
        const line = {color: "#858585", width: 1.5};
        const shape = {type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line};
        Plotly.relayout(chart, {shapes: isFinite(x) ? [shape] : []});
        Plotly.Fx.unhover(chart);
        if (on) Plotly.Fx.hover(chart, points);
    }

    window.sigccaCursor = new MutationObserver(changes => {
        const thumb = changes.map(change => change.target.parentElement?.closest(THUMB)).find(Boolean);
        const chart = thumb && document.querySelector(CHART);
        if (chart?.data && window.Plotly) mark(chart, thumb.textContent.trim());
    });
    window.sigccaCursor.observe(document.body, {subtree: true, characterData: true});
})();
