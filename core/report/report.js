const plots = [...document.querySelectorAll(".plot")];

Promise.all(
  plots.map(async (plot) => {
    const { data, layout } = JSON.parse(plot.dataset.spec);
    // Without dragging, a finger on a figure still scrolls the page.
    layout.dragmode = false;
    await Plotly.newPlot(plot, data, layout, { displayModeBar: false, responsive: true });
    addExportMenu(plot, plot.getAttribute("aria-label"));
  }),
).then(() => (document.body.dataset.drawn = plots.length));
