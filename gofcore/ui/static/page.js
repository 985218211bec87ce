// The little that a page does in the browser. Streamlit may run this more than once.
if (!window.gofcore) {
  window.gofcore = {
    // st.query_params would add a history entry at each change, and trap the Back button.
    setAddress(query) {
      const address = new URL(window.location.href);
      address.search = query;
      window.history.replaceState(window.history.state, "", address);
    },

    setCookie(name, value, seconds) {
      const secure = window.location.protocol === "https:" ? "; Secure" : "";
      document.cookie = `${name}=${value}; Max-Age=${seconds}; Path=/; SameSite=Lax${secure}`;
    },

    // A saved figure is dark on white, whatever the page's theme.
    saveFigure(plot, format, filename) {
      const layout = JSON.parse(JSON.stringify(plot.layout), (key, value) => {
        if (/font$/.test(key) && value?.color) delete value.color;
        return key === "gridcolor" ? "#e2e4e8" : value;
      });
      Object.assign(layout, { paper_bgcolor: "white", plot_bgcolor: "white" });
      layout.font = { ...layout.font, color: "#262730", family: "sans-serif" };
      const size = { width: Math.max(plot.clientWidth, 800), height: plot.clientHeight };
      const scale = format === "png" ? 2 : 1;
      window.Plotly.downloadImage({ data: plot.data, layout }, { format, filename, scale, ...size });
    },
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.(".gof-save button");
    const plot = button?.closest("[class*='st-key-figure-']").querySelector(".js-plotly-plot");
    if (plot) window.gofcore.saveFigure(plot, button.dataset.save, button.dataset.name);
  });
}
