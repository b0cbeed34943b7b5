// Tells the server what only the browser knows: whether it is narrow, and where a map was touched.
const NARROW = matchMedia("(max-width: 640px)");
const A_TAP = 10; // The pixels that a finger may move.
let report, touched;

// Plotly would report the point that was last hovered over, and a finger never hovers.
function pointOn(plot, event) {
  const box = plot.getBoundingClientRect();
  const { xaxis, yaxis } = plot.closest(".js-plotly-plot").layout;
  const along = ({ range: [low, high] }, share) => Number((10 ** (low + share * (high - low))).toPrecision(3));
  return [along(xaxis, (event.clientX - box.left) / box.width), along(yaxis, (box.bottom - event.clientY) / box.height)];
}

function pressed(event) {
  const plot = event.target.closest?.(".st-key-map .nsewdrag");
  touched = plot && { point: pointOn(plot, event), x: event.clientX, y: event.clientY };
}

function released(event) {
  if (touched && Math.hypot(event.clientX - touched.x, event.clientY - touched.y) < A_TAP) report(touched.point);
  touched = null;
}

export default function ({ data, setStateValue, setTriggerValue }) {
  report = (point) => setTriggerValue("tap", point);
  document.addEventListener("pointerdown", pressed, true);
  document.addEventListener("pointerup", released, true);
  NARROW.onchange = () => setStateValue("narrow", NARROW.matches);
  if (NARROW.matches !== data.narrow) NARROW.onchange();
}
