// Saves a file that comes through the page's own connection, in one piece or several.
// A piece is a line of JSON that says what it is, and then the bytes.
const arriving = new Map();
const saved = new Set();

function save(pieces, { name, type }) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(pieces, { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 120_000);
}

export default function ({ data, setStateValue }) {
  const endOfLine = data.indexOf(10);
  const label = JSON.parse(new TextDecoder().decode(data.subarray(0, endOfLine)));
  if (!saved.has(label.file)) {
    const pieces = arriving.get(label.file) ?? new Array(label.pieces).fill(null);
    pieces[label.piece] = data.subarray(endOfLine + 1);
    arriving.set(label.file, pieces);
    if (pieces.includes(null)) return;
    save(pieces, label);
    saved.add(label.file);
    arriving.delete(label.file);
  }
  setStateValue("saved", true);
}
