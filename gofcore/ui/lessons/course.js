// Opens each step at the top of the page, and gives the arrow keys to the step's main control.
const STEPS = { ArrowLeft: -1, ArrowRight: 1 };
// A closed menu or a switch keeps the focus after a click, but has no use for these keys.
const HAS_OWN_KEYS =
  "input:not([type=checkbox], [aria-expanded=false]), textarea, [role=menu], [role=listbox]";
const CONTROL = ".st-key-controls :is([type=range], [type=radio]:checked)";

let shown;
let clicked = false;

function press(event) {
  clicked = true;
  if (event.target.closest?.(".js-plotly-plot")) document.activeElement?.blur();
}

function key(event) {
  if (event.key === "Tab") clicked = false;
  if (!STEPS[event.key] || event.altKey || event.metaKey) return;
  // The row of steps keeps its keys for a visitor who reached it by the keyboard.
  if (event.target.closest?.(clicked ? HAS_OWN_KEYS : `${HAS_OWN_KEYS}, [role=radio]`)) return;
  event.preventDefault();
  event.stopPropagation();
  const plot = document.querySelector(".js-plotly-plot");
  const slider = plot?.layout?.sliders?.[0];
  const step = slider?.steps[slider.active + STEPS[event.key]];
  // Plotly rejects the promise of a frame that the next frame interrupts.
  if (step) window.Plotly.animate(plot, ...step.args).catch(() => {});
  if (!slider) document.querySelector(CONTROL)?.dispatchEvent(new KeyboardEvent("keydown", event));
}

// Streamlit calls this again for each step. Adding the same listener twice has no effect.
export default function ({ data: position }) {
  if (position !== shown) document.querySelector("[data-testid=stMain]")?.scrollTo(0, 0);
  shown = position;
  document.addEventListener("pointerdown", press, true);
  document.addEventListener("keydown", key, true);
  return () => {
    document.removeEventListener("pointerdown", press, true);
    document.removeEventListener("keydown", key, true);
  };
}
