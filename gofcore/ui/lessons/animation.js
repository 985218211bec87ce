// Gives a figure's own slider the arrow keys, and tells the server where the slider has come to
// rest, so that the address follows it.
export default function ({ setTriggerValue }) {
  const REST_MILLISECONDS = 650;
  const STEPS = { ArrowLeft: -1, ArrowRight: 1 };
  const HAS_OWN_KEYS = "input, textarea, [role=slider], [role=radio], [role=menu], [role=listbox]";
  let timer;
  let held = false;

  const report = (frame) => {
    clearTimeout(timer);
    timer = setTimeout(
      () => (held ? report(frame) : setTriggerValue("frame", frame)),
      REST_MILLISECONDS,
    );
  };
  const moved = ({ slider }) => report(slider.active);

  // The plot is replaced now and then, so it is found anew whenever a visitor reaches for it.
  const watchedPlot = () => {
    const plot = document.querySelector(".js-plotly-plot");
    plot?.removeListener?.("plotly_sliderchange", moved);
    plot?.on?.("plotly_sliderchange", moved);
    return plot;
  };
  const press = (event) => {
    held = true;
    if (watchedPlot()?.contains(event.target)) document.activeElement?.blur();
  };
  const release = () => (held = false);
  const key = (event) => {
    if (!STEPS[event.key] || event.altKey || event.metaKey) return;
    if (event.target.closest?.(HAS_OWN_KEYS)) return;
    const plot = watchedPlot();
    const slider = plot?.layout?.sliders?.[0];
    const step = slider?.steps[slider.active + STEPS[event.key]];
    // A step that the next one cuts short is rejected, which is no fault.
    if (step) window.Plotly.animate(plot, ...step.args).catch(() => {});
  };

  // A step's button that was clicked with the mouse would keep the arrow keys for itself.
  document.querySelector(".st-key-chooser [role=radio]:focus:not(:focus-visible)")?.blur();

  const listeners = new AbortController();
  const options = { capture: true, signal: listeners.signal };
  document.addEventListener("pointerdown", press, options);
  document.addEventListener("pointerup", release, options);
  document.addEventListener("pointercancel", release, options);
  document.addEventListener("keydown", key, options);
  return () => {
    listeners.abort();
    clearTimeout(timer);
  };
}
