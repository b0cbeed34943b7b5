// Keeps a visitor's work in this tab's own storage, which outlasts a reload and ends with the tab.
const INPUTS = "demandlife.inputs";
const CHOICES = "demandlife.choices";
const reported = new Set();

function once(what, report) {
  if (!reported.has(what)) report();
  reported.add(what);
}

function keep(data, report) {
  sessionStorage.setItem(CHOICES, data.choices);
  if (data.inputs === null) return;
  try {
    sessionStorage.setItem(INPUTS, data.inputs);
  } catch {
    sessionStorage.setItem(INPUTS, data.tooLarge);
  }
  if (data.receipt) once(data.receipt, () => report("receipt", data.receipt));
}

export default function ({ data, setStateValue }) {
  try {
    if (!data.untouched) return keep(data, setStateValue);
    const kept = { inputs: sessionStorage.getItem(INPUTS), choices: sessionStorage.getItem(CHOICES) };
    if (kept.inputs) once(data.session, () => setStateValue("kept", kept));
  } catch {
    // The browser forbids storage, so a reload starts afresh.
  }
}
