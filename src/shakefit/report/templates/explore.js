// The reader's choices, and the figures that follow them. `lookUp` does here what report/explorer.py does for a PDF.

const MOST_STEPS = 16000;
const MOST_ROWS_LISTED = 200;

async function unpacked({ dimensions, shape, step, deflated }) {
  const packed = new Blob([Uint8Array.from(atob(deflated), (letter) => letter.charCodeAt(0))]);
  const buffer = await new Response(packed.stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
  if (shape.length === 1) return { dimensions, shape, values: new Float32Array(buffer) };
  const bytes = new Uint8Array(buffer);
  const [size, line] = [bytes.length / 2, shape.at(-1)];
  // As `_codes` in interactive.py describes.
  const block = line * shape.at(-2);
  const steps = new Int16Array(block + line + size);
  const values = new Float32Array(size);
  for (let at = 0; at < size; at++) {
    const guess = Math.max(-MOST_STEPS, Math.min(MOST_STEPS, steps[at + block] + steps[at + line] - steps[at]));
    const code = bytes[at] + 256 * bytes[size + at];
    steps[at + block + line] = guess + (code % 2 ? code >> 1 : -(code >> 1));
    values[at] = code ? steps[at + block + line] * step : NaN;
  }
  return { dimensions, shape, values };
}

// `places` holds the position chosen in each dimension. Returns the variable's length along one, and a reader of its cells.
function sliced({ dimensions, shape, values }, places, along) {
  const stride = (name) => (dimensions.includes(name) ? shape.slice(dimensions.indexOf(name) + 1).reduce((a, b) => a * b, 1) : 0);
  const start = d3.sum(dimensions, (name) => (name === along || name === "row" ? 0 : places[name] * stride(name)));
  const [step, overRows] = [stride(along), along !== "row" && dimensions.includes("row")];
  return { length: shape[dimensions.indexOf(along)], rows: overRows ? shape.at(-1) : 0, cell: (at, row = 0) => values[start + at * step + row] };
}

function pickedRows(data, places) {
  const picked = data.groups.filter((group) => places[group.name] >= 0);
  if (!picked.length) return null;
  return d3.range(picked[0].codes.length).filter((row) => picked.every((group) => group.codes[row] === places[group.name]));
}

function lookUp({ weights, along, exponentiated, picked_only }, data, places) {
  const terms = Object.entries(weights).map(([name, weight]) => ({ weight, ...sliced(data.variables[name], places, along) }));
  const total = (at, row) => terms.reduce((sum, term) => sum + term.weight * term.cell(at, row), 0);
  const rows = pickedRows(data, places);
  const averaged = terms[0].rows && (rows ?? d3.range(terms[0].rows));
  const shown = picked_only && new Set(along === "row" ? rows : [places[along]]);
  return d3.range(terms[0].length).map((at) => {
    const value = averaged ? (d3.mean(averaged, (row) => total(at, row)) ?? NaN) : shown && !shown.has(at) ? NaN : total(at);
    return exponentiated ? Math.exp(value) : value;
  });
}

// The groups that a mark stands for, as [group, position] pairs.
function groupsOf(along, index, data) {
  const found = data.groups.map((group) => [group, along === "row" ? group.codes[index] : along === group.name ? index : -1]);
  return found.filter(([, place]) => place >= 0);
}

function resolved(description, data, places) {
  const withNumbers = (layer) => {
    const lookups = Object.entries(layer).filter(([, value]) => value?.weights);
    if (!lookups.length) return layer;
    const { along } = layer.x;
    const nameOf = (index) => groupsOf(along, index, data).map(([group, place]) => `${capitalised(group.name)} ${group.members[place]}`).join(", ");
    const numbers = Object.fromEntries(lookups.map(([key, lookup]) => [key, lookUp(lookup, data, places)]));
    if (numbers.values) numbers.x = numbers.x.map((x, index) => (Number.isNaN(numbers.values[index]) ? NaN : x));
    return { ...layer, ...numbers, along, nameOf };
  };
  return { ...description, panels: description.panels.map((panel) => ({ ...panel, layers: panel.layers.map(withNumbers) })) };
}

function capitalised(word) {
  return word[0].toUpperCase() + word.slice(1);
}

function listing(data, places) {
  const rows = pickedRows(data, places);
  if (!rows) return [];
  const columns = data.columns.map(([, lookup]) => lookUp(lookup, data, places));
  const headers = [...data.groups.map((group) => capitalised(group.name)), ...data.columns.map(([header]) => header)];
  const line = (row) => [
    ...data.groups.map((group) => element("td", {}, group.members[group.codes[row]] ?? "–")),
    ...columns.map((values) => element("td", { className: "n" }, Number.isNaN(values[row]) ? "–" : shortNumber(values[row]))),
  ];
  const table = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...headers.map((header) => element("th", { scope: "col" }, header)))),
    element("tbody", {}, ...rows.slice(0, MOST_ROWS_LISTED).map((row) => element("tr", {}, ...line(row)))),
  );
  for (const header of table.tHead.rows[0].cells) makeSortable(table, header);
  const count = `${rows.length.toLocaleString("en")} ${rows.length === 1 ? "record is" : "records are"} chosen.`;
  const cut = rows.length > MOST_ROWS_LISTED ? ` The first ${MOST_ROWS_LISTED} are listed.` : "";
  return [element("p", { className: "caption" }, count + cut), element("div", { className: "scroll rows" }, table)];
}

async function explore(section) {
  const data = descriptionOf(section);
  for (const [name, variable] of Object.entries(data.variables)) data.variables[name] = await unpacked(variable);
  data.groups = await Promise.all(data.groups.map(async ([name, members, codes]) => ({ name, members, codes: (await unpacked(codes)).values })));

  const menus = {};
  for (const [name, titles] of data.choices) {
    menus[name] = element("select", { name }, ...titles.map(([member, title], at) => new Option(title, at, false, member === data.defaults[name])));
  }
  for (const { name, members } of data.groups) {
    menus[name] = element("select", { name }, new Option("All", -1));
    members.forEach((member, at) => menus[name].add(new Option(member, at)));
  }
  const labelled = Object.entries(menus).map(([name, menu]) => element("label", {}, capitalised(name), menu));
  for (const [name, menu] of Object.entries(menus)) menu.setAttribute("aria-label", capitalised(name));
  section.querySelector(".choices").replaceChildren(...labelled);

  // A mark picks its event, and picks its station if that event is picked already.
  const pick = ({ layer, index }) => {
    const groups = groupsOf(layer.along, index, data);
    const [group, place] = groups.find(([each, at]) => Number(menus[each.name].value) !== at) ?? [];
    if (!group) return;
    for (const each of data.groups) menus[each.name].value = each === group ? place : -1;
    draw();
  };
  const draw = () => {
    const places = Object.fromEntries(Object.entries(menus).map(([name, menu]) => [name, Number(menu.value)]));
    for (const figure of section.querySelectorAll("figure")) drawFigure(figure, resolved(descriptionOf(figure), data, places), pick);
    section.querySelector(".listing").replaceChildren(...listing(data, places));
  };
  section.querySelector(".choices").addEventListener("change", draw);
  whenNeeded(section, draw);
}

document.querySelectorAll("section.explorer").forEach(explore);
