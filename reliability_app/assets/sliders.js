// Sliders that report while they are dragged. The curves themselves are computed in Python.
const panels = new WeakMap();
const STEPS = 1000;
const ARROWS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };

const toValue = ({ low, high, origin }, position) => {
  const above = (low - origin) * ((high - origin) / (low - origin)) ** (position / STEPS);
  return Number((origin + Number(above.toPrecision(3))).toPrecision(12));
};

const toPosition = ({ low, high, origin }, value) =>
  value <= low ? 0 : STEPS * Math.log((value - origin) / (low - origin)) / Math.log((high - origin) / (low - origin));

const written = (value) => {
  const short = Number(value.toPrecision(6));
  return short !== 0 && short < 1e-4 ? short.toExponential() : String(short);
};

function element(tag, parent, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// One change is in flight at a time, or each would interrupt the redraw of the one before.
function flush(panel) {
  clearTimeout(panel.timer);
  panel.waiting = Object.keys(panel.unsent).length > 0;
  if (!panel.waiting) return;
  panel.token = Math.random().toString(36);
  panel.send("change", { values: panel.unsent, final: !panel.dragging, token: panel.token });
  panel.unsent = {};
  panel.timer = setTimeout(() => flush(panel), 1500);
}

function change(panel, key, value, dragging) {
  panel.unsent[key] = value;
  panel.dragging = dragging ? key : null;
  if (!panel.waiting) flush(panel);
}

function build(panel, root, groups) {
  root.replaceChildren();
  panel.rows = {};
  for (const group of groups) {
    element("div", root, { className: "title", textContent: group.title }).style.borderColor = group.colour;
    for (const slider of group.sliders) {
      const row = element("div", root, { className: "row" });
      const name = `${group.title} ${slider.symbol}`;
      element("b", row, { textContent: slider.symbol });
      element("small", row, { textContent: slider.meaning });
      const field = element("input", row, { type: "text", ariaLabel: name });
      const range = element("input", row, { type: "range", max: STEPS, ariaLabel: `${name} slider` });
      range.style.accentColor = group.colour;
      const moved = (dragging) => () => {
        field.value = written(toValue(slider, range.valueAsNumber));
        change(panel, slider.key, field.value, dragging);
      };
      // Values have three digits, so one step of the slider may leave the value as it was.
      range.onkeydown = (event) => {
        const direction = ARROWS[event.key];
        if (!direction) return;
        event.preventDefault();
        let position = range.valueAsNumber;
        const hasMoved = () => direction * (toValue(slider, position) - Number(field.value)) > 0;
        while (!hasMoved() && position + direction >= 0 && position + direction <= STEPS) position += direction;
        range.value = position;
        if (hasMoved()) moved(false)();
      };
      range.oninput = moved(true);
      range.onchange = moved(false);
      field.onchange = () => change(panel, slider.key, field.value, false);
      field.oninput = () => (panel.typing = slider.key);
      field.onblur = field.onkeyup = (event) => {
        if (event.type === "blur" || event.key === "Enter") panel.typing = null;
      };
      panel.rows[slider.key] = { slider, range, field };
    }
  }
}

export default function ({ data, parentElement, setStateValue }) {
  if (!panels.has(parentElement)) panels.set(parentElement, { unsent: {} });
  const panel = panels.get(parentElement);
  panel.send = setStateValue;
  const layout = JSON.stringify(data.groups);
  if (layout !== panel.layout) build(panel, parentElement.querySelector("section"), data.groups);
  panel.layout = layout;
  if (panel.waiting && data.token === panel.token) flush(panel);
  if (panel.waiting) return;
  for (const [key, { slider, range, field }] of Object.entries(panel.rows)) {
    if (key === panel.dragging || key === panel.typing) continue;
    range.value = toPosition(slider, data.values[key]);
    field.value = written(data.values[key]);
  }
}
