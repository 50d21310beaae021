// The parts of a scene as elements. Text goes in as text nodes only, never as markup.
const SVG = "http://www.w3.org/2000/svg";
const PLOT = { width: 240, height: 230, units: 500 };

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter(Boolean));
  return element;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => fill(document.createElementNS(SVG, tag), attributes, children);

function button(attributes, onclick, ...children) {
  return Object.assign(html("button", { type: "button", ...attributes }, ...children), { onclick });
}

// The graph is built once. A scene only changes its classes, so that CSS can fade between them.
function graphPicture(picture, unused) {
  const arrows = picture.paths.map((d) => svg("g", {}, svg("path", { d })));
  const nodes = picture.boxes.map(nodeBox);
  const element = svg(
    "svg",
    { class: "graph", role: "img", viewBox: `-8 -4 ${picture.width + 16} ${picture.height + 12}` },
    ...arrows,
    ...nodes,
  );
  element.style.maxWidth = `${1.15 * picture.width}px`;
  element.style.minWidth = `${0.55 * picture.width}px`;
  element.style.maxHeight = `${Math.max(350, 0.85 * picture.height)}px`;

  function show(scene) {
    element.setAttribute("aria-label", `The graph at this step. ${scene.text}`);
    const kinds = new Map();
    for (const [kind, numbers] of Object.entries(scene.arrows)) {
      for (const number of numbers) kinds.set(number, kind);
    }
    arrows.forEach((arrow, number) => {
      if (kinds.has(number)) addHead(arrow);
      // A hidden arrow keeps its last look while it fades.
      if (kinds.has(number)) arrow.setAttribute("class", `arrow ${kinds.get(number)}`);
      else arrow.classList.add("arrow", "hidden");
    });
    picture.boxes.forEach(({ name }, number) => {
      const own = Object.entries({ ...scene.nodes, unused }).filter(([, names]) => names.includes(name));
      nodes[number].setAttribute("class", ["node", ...own.map(([kind]) => kind)].join(" "));
    });
  }
  return { element, show };
}

function nodeBox({ name, x, y, width, height, lines }) {
  const words = lines.map((line, index) => svg("text", { x, y: y + 18 * (index - (lines.length - 1) / 2) }, line));
  const corner = { x: x - width / 2, y: y - height / 2, width, height, rx: 7 };
  const badge = (kind, d) =>
    svg(
      "g",
      { class: `badge ${kind}`, transform: `translate(${x + width / 2} ${y - height / 2})` },
      svg("circle", { r: 9 }),
      svg("path", { d }),
    );
  return svg(
    "g",
    { "data-name": name },
    svg("title", {}, name),
    svg("rect", { class: "ground", ...corner }),
    svg("rect", { class: "box", ...corner }),
    ...words,
    badge("yes", "M-4,0 -1,3.5 4.5,-3.5"),
    badge("no", "M-3.5,-3.5 3.5,3.5M-3.5,3.5 3.5,-3.5"),
  );
}

function addHead(arrow) {
  if (arrow.childElementCount > 1) return;
  const path = arrow.firstChild;
  const length = path.getTotalLength();
  const [base, tip] = [length - 8, length].map((at) => path.getPointAtLength(Math.max(at, 0)));
  const angle = (Math.atan2(tip.y - base.y, tip.x - base.x) * 180) / Math.PI;
  const transform = `translate(${tip.x} ${tip.y}) rotate(${angle})`;
  arrow.append(svg("polygon", { points: "1,0 -9,4.6 -9,-4.6", transform }));
}

function legend(scene, words) {
  const kinds = Object.keys(words).filter((kind) => scene.arrows[kind]?.length);
  const line = (kind) => svg("svg", { class: `arrow ${kind}`, width: 24, height: 8 }, svg("path", { d: "M0,4H24" }));
  return kinds.map((kind) => html("span", {}, line(kind), words[kind]));
}

// With `onPick`, a rival that has a plot is a button that shows it.
function barChart({ title, rows }, onPick) {
  const lines = rows.map((row) => {
    const bar = html("i", {});
    bar.style.width = `calc((100% - 3.4rem) * ${row.length})`;
    const parts = [html("span", { class: "name", title: row.name }, row.name), html("span", { class: "track" }, bar, row.text)];
    const attributes = { class: `bar ${row.kind}` };
    const pickable = onPick && row.plot && row.kind !== "leaf";
    return pickable ? button(attributes, () => onPick(row), ...parts) : html("div", attributes, ...parts);
  });
  return [html("p", { class: "small" }, title), html("div", { class: "rows" }, ...lines)];
}

// Two plots share the scale of the score, so that their scatter can be compared by eye.
function scorePlots(rows) {
  const heights = rows.flatMap(({ plot }) => plot.dots.filter((_, index) => index % 2).map(Math.abs));
  const reach = 1.06 * Math.max(...heights, 1);
  const points = (flat) =>
    Array.from({ length: flat.length / 2 }, (_, index) => {
      const x = 20 + ((PLOT.width - 26) * flat[2 * index]) / PLOT.units;
      const y = ((PLOT.height - 16) / 2) * (1 - flat[2 * index + 1] / reach);
      return `${x.toFixed(1)},${y.toFixed(1)}`;
    });
  return rows.map(({ name, text, kind, plot }) => {
    const label = `The score of ${name} against its residual`;
    const chart = svg(
      "svg",
      { viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, role: "img", "aria-label": label },
      svg("path", { class: "axes", d: `M15,0V${PLOT.height - 15}H${PLOT.width}` }),
      svg("path", { class: "dots", d: points(plot.dots).map((point) => `M${point}h0`).join("") }),
      svg("path", { class: "curve", d: `M${points(plot.curve).join(" ")}` }),
      svg("text", { x: PLOT.width / 2, y: PLOT.height - 6 }, "residual"),
      svg("text", { transform: `translate(6 ${PLOT.height / 2 - 8}) rotate(-90)` }, "score"),
    );
    const caption = html("figcaption", { class: "small" }, html("b", {}, name), `, error ${text}`);
    return html("figure", { class: `plot ${kind}` }, caption, chart);
  });
}

function orderRows(orders) {
  return orders.map(([label, chips]) =>
    html("p", { class: "order" }, `${label}: `, ...chips.map(([text, kind]) => html("span", { class: kind }, text))),
  );
}
