// Tells the server where a figure's own slider has come to rest, so that the address follows it.
export default function ({ setTriggerValue }) {
  const REST_MILLISECONDS = 650;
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

  // Streamlit replaces the plot now and then, so it is found anew at each press or key.
  const watch = () => {
    const plot = document.querySelector(".js-plotly-plot");
    plot?.removeListener?.("plotly_sliderchange", moved);
    plot?.on?.("plotly_sliderchange", moved);
  };
  const press = () => {
    held = true;
    watch();
  };
  const release = () => (held = false);

  const listeners = new AbortController();
  const options = { capture: true, signal: listeners.signal };
  document.addEventListener("pointerdown", press, options);
  document.addEventListener("pointerup", release, options);
  document.addEventListener("pointercancel", release, options);
  // The window hears a key before the document does, where course.js moves the slider.
  window.addEventListener("keydown", watch, options);
  return () => {
    listeners.abort();
    clearTimeout(timer);
  };
}
