const plots = [...document.querySelectorAll(".plot")];

Promise.all(
  plots.map((plot) => {
    const { data, layout } = JSON.parse(plot.dataset.spec);
    for (const button of plot.parentElement.querySelectorAll("button")) {
      const filename = plot.getAttribute("aria-label");
      const scale = button.value === "png" ? 3 : 1;
      button.onclick = () => Plotly.downloadImage(plot, { format: button.value, filename, scale });
    }
    // Without dragging, a finger on a figure still scrolls the page.
    layout.dragmode = false;
    return Plotly.newPlot(plot, data, layout, { displayModeBar: false, responsive: true });
  }),
).then(() => (document.body.dataset.drawn = plots.length));
