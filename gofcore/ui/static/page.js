// The little that a page does in the browser. Streamlit may run this more than once.
if (!window.gofcore) {
  let typedAt = -Infinity;
  let beganAt = 0;
  const DOWNLOADS = "[data-testid='stDownloadButton'] button, .gof-save button";
  const nameOf = (button) => button.ariaLabel || button.textContent;
  // Typing that changes nothing starts no run, so the wait for one has a limit.
  const isAwaitingRun = () => typedAt > beganAt && performance.now() - typedAt < 3000;
  const isCurrent = (button) => !isAwaitingRun() && !button.closest("[data-stale='true']");

  window.gofcore = {
    runBegan() {
      beganAt = performance.now();
    },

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

  // A download that is clicked just after a change would hold the analysis before that change. It
  // waits until the page has drawn its button again.
  const downloadWhenCurrent = (name) => {
    const button = [...document.querySelectorAll(DOWNLOADS)].find(
      (each) => nameOf(each) === name && isCurrent(each),
    );
    const isBusy = isAwaitingRun() || document.querySelector("[data-test-script-state='running']");
    document.body.classList.toggle("gof-waiting", !button && Boolean(isBusy));
    if (button) button.click();
    else if (isBusy) setTimeout(downloadWhenCurrent, 200, name);
  };

  const onClick = (event) => {
    if (event.target.closest?.("[data-testid='stFileChipDeleteBtn']")) {
      document.querySelector(".st-key-behind-uploader button")?.click();
    }
    if (event.target.closest?.(".gof-pointer")) {
      document.querySelector("[class*='st-key-box-warning-']")?.scrollIntoView({ block: "center" });
    }
    const button = event.target.closest?.(DOWNLOADS);
    if (!button) return;
    if (!isCurrent(button)) {
      event.stopPropagation();
      setTimeout(downloadWhenCurrent, 200, nameOf(button));
    } else if (button.dataset.save) {
      const plot = button.closest("[class*='st-key-figure-']").querySelector(".js-plotly-plot");
      if (plot) window.gofcore.saveFigure(plot, button.dataset.save, button.dataset.name);
    }
  };
  document.addEventListener("click", onClick, true);
  document.addEventListener("change", () => (typedAt = performance.now()), true);

  // Streamlit gives a control its label's Markdown as its accessible name, with our escapes in it.
  const ESCAPED = ":is(input, textarea, button, [role$='group'], [role='listbox'])[aria-label*='\\\\']";
  new MutationObserver(() => {
    for (const control of document.querySelectorAll(ESCAPED)) {
      if (control.dataset.plain === control.ariaLabel) continue;
      control.dataset.plain = control.ariaLabel.replace(/\\([!-/:-@[-`{-~])|\u2060/g, "$1");
      control.ariaLabel = control.dataset.plain;
    }
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["aria-label"] });
}
