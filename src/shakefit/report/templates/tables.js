"use strict";

const FILTER_FROM_ROWS = 8;
const collator = new Intl.Collator("en", { numeric: true });

// A number sorts by value, as does text that opens with one, such as "1.2×10⁻⁵ (0.8 to 1.6)".
function sortKey(cell) {
  if (cell.dataset.value) return Number(cell.dataset.value);
  const text = cell.textContent.replaceAll("−", "-");
  if (text === "–" || text === "") return null;
  const opening = text.match(/^([-+]?\d[\d,]*\.?\d*)(?:×10([⁻⁰¹²³⁴-⁹]+))?(?:$|[ %])/);
  if (!opening) return text;
  const exponent = (opening[2] ?? "0").normalize("NFKC").replace("−", "-");
  return Number(`${opening[1].replaceAll(",", "")}e${exponent}`);
}

function compare(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null);
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  return direction * (typeof a === "number" ? a - b : collator.compare(a, b));
}

function makeSortable(table, header) {
  const button = document.createElement("button");
  button.append(...header.childNodes);
  header.append(button);
  header.addEventListener("click", () => {
    const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const keyed = [...table.tBodies[0].rows].map((row) => [sortKey(row.cells[header.cellIndex]), row]);
    keyed.sort((a, b) => compare(a[0], b[0], direction));
    table.tBodies[0].append(...keyed.map((pair) => pair[1]));
  });
}

function makeFilterable(table) {
  const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter rows" });
  input.setAttribute("aria-label", "Filter rows");
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    for (const row of table.tBodies[0].rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase().replaceAll("−", "-");
      row.hidden = !words.every((word) => text.includes(word));
    }
  });
  table.parentNode.before(input);
}

for (const table of document.querySelectorAll("table")) {
  for (const header of table.tHead.rows[0].cells) makeSortable(table, header);
  if (table.tBodies[0].rows.length >= FILTER_FROM_ROWS) makeFilterable(table);
}

addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});
