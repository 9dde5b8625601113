const plots = [...document.querySelectorAll(".plot")];

Promise.all(
  plots.map((plot) => {
    const { data, layout } = JSON.parse(plot.dataset.spec);
    // Without dragging, a finger on a figure still scrolls the page.
    layout.dragmode = false;
    return Plotly.newPlot(plot, data, layout, { displayModeBar: false, responsive: true });
  }),
).then(() => (document.body.dataset.drawn = plots.length));
