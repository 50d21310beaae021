// The replay's controls and lanes. It is sent every frame at once, and asks the server nothing.
const MILLISECONDS_A_FRAME = 2000;
const MOST_MARKS = 14;
const WIDE_PICTURE = 520; // in pixels: a wider graph gets more of the row

// Each slot's place, so that a new noise or a change of tab comes back to the same step.
const places = (window.nogamReplayPlaces ??= new Map());

function lane(replay, number, go) {
  const { name, premise, unused } = replay.lanes[number];
  const alone = replay.lanes.length === 1;
  const graph = replay.picture && graphPicture(replay.picture, unused);
  const [says, key, bars, plots, orders] = ["says", "legend small", "bars", "plots", "orders"].map((name) =>
    html("div", { class: name }),
  );
  says.setAttribute("aria-live", "polite");
  const marks = leafMarks(replay.frames, number, go);
  const title = !alone && html("h4", {}, name, html("small", {}, ` ${premise}`));
  const picture = graph
    ? html("div", { class: "picture" }, html("div", { class: "scroll" }, graph.element), key)
    : html("p", { class: "picture small" }, "The graph is too large to draw here.");
  const element = html(
    "section",
    { class: "lane", "aria-label": name },
    html("div", { class: "top" }, title, alone && says, marks.element),
    !alone && says,
    html("div", { class: replay.picture?.width > WIDE_PICTURE ? "panels wide" : "panels" }, picture, bars, alone && plots),
    orders,
  );

  function showPlots(rows, rival) {
    const leaf = rows.find((row) => row.kind === "leaf" && row.plot);
    const pair = leaf && rival ? [...scorePlots([leaf, rival]), html("p", { class: "small" }, replay.fits)] : [];
    plots.replaceChildren(...pair);
    bars.querySelectorAll(".bar").forEach((bar, index) => {
      if (bar.tagName === "BUTTON") bar.setAttribute("aria-pressed", rows[index] === rival);
    });
  }

  function show(index) {
    const scene = replay.frames[index].scenes[number];
    const [right, words] = scene.verdict ?? [];
    const verdict = words && html("b", { class: right ? "yes" : "no" }, `${right ? "✓" : "✗"} ${words}`);
    says.replaceChildren(html("p", {}, `${scene.text} `, verdict));
    graph?.show(scene);
    key.replaceChildren(...legend(scene, replay.legend));
    const rows = scene.bars?.rows ?? [];
    bars.replaceChildren(...(scene.bars ? barChart(scene.bars, alone && ((row) => showPlots(rows, row))) : []));
    const which = rows.every((row) => row.plot) ? "a bar" : "one of the shortest bars";
    if (bars.querySelector("button")) bars.append(html("p", { class: "small" }, `Pick ${which} to see its plot.`));
    // The runner-up is often a leaf too. The greatest error shows best what a leaf is not.
    if (alone) showPlots(rows, rows.findLast((row) => row.plot && row.kind !== "leaf"));
    // Where there are no bars, the orders take their place.
    orders.replaceChildren();
    (scene.bars ? orders : bars).append(...orderRows(scene.orders));
    marks.show(index);
  }
  return { element, show };
}

// A button for each leaf, which says whether it was a true one. A long run has its wrong ones only.
function leafMarks(frames, number, go) {
  const judged = frames
    .map(({ stage, title, scenes }, index) => ({ index, stage, title, verdict: scenes[number].verdict }))
    .filter(({ stage, verdict }) => stage === "Leaves" && verdict);
  const wrong = judged.filter(({ verdict }) => !verdict[0]);
  const shown = judged.length > MOST_MARKS ? wrong.slice(0, MOST_MARKS) : judged;
  const buttons = shown.map(({ index, title, verdict: [right, words] }) => {
    const label = `${title}. ${words}`;
    return button({ class: right ? "yes" : "no", title: label, "aria-label": label }, () => go(index), right ? "✓" : "✗");
  });
  const count = html("span", { class: "small" }, `True leaves: ${judged.length - wrong.length} of ${judged.length}`);
  return {
    element: judged.length > 0 && html("div", { class: "marks" }, count, ...buttons),
    show: (index) => buttons.forEach((each, at) => each.setAttribute("aria-current", shown[at].index === index)),
  };
}

function player(replay, slot) {
  const { frames } = replay;
  const last = frames.length - 1;
  const names = JSON.stringify(replay.picture?.boxes.map((box) => box.name).sort() ?? last);
  let index = 0;
  let timer = null;

  const lanes = replay.lanes.map((_, number) => lane(replay, number, go));
  const [title, lead] = [html("h3", {}), html("span", {})];
  const previous = button({}, () => go(index - 1), "Previous");
  const play = button({ class: "play" }, () => (timer ? pause() : start()), "Play");
  const next = button({}, () => go(index + 1), "Next");
  const slider = html("input", { type: "range", min: 0, max: last, "aria-label": "Step" });
  slider.oninput = () => go(slider.valueAsNumber);
  const stages = [...new Set(frames.map((frame) => frame.stage))].map((stage) =>
    button({}, () => go(frames.findIndex((frame) => frame.stage === stage)), stage),
  );
  const element = html(
    "div",
    { class: "player", role: "group", "aria-label": "Replay", tabindex: -1 },
    html("div", { class: "controls" }, previous, play, next, slider, html("div", { class: "stages" }, ...stages)),
    html("div", { class: "heading" }, title, lead),
    html("div", { class: lanes.length > 1 ? "lanes several" : "lanes" }, ...lanes.map((each) => each.element)),
  );
  element.onkeydown = (event) => {
    const target = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: last }[event.key];
    if (target === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    go(target);
  };

  function show(wanted) {
    index = Math.min(Math.max(wanted, 0), last);
    const frame = frames[index];
    places.set(slot, { names, title: frame.title });
    [title.textContent, lead.textContent, slider.value] = [frame.title, frame.lead, index];
    slider.setAttribute("aria-valuetext", frame.title);
    // Not `disabled`, which would take the keyboard's focus away.
    previous.setAttribute("aria-disabled", index === 0);
    next.setAttribute("aria-disabled", index === last);
    for (const stage of stages) stage.setAttribute("aria-current", stage.textContent === frame.stage);
    for (const each of lanes) each.show(index);
  }

  function go(wanted) {
    pause();
    show(wanted);
  }

  function pause() {
    clearInterval(timer);
    [timer, play.textContent] = [null, "Play"];
  }

  function start() {
    const advance = () => {
      if (element.isConnected) show(index === last ? 0 : index + 1);
      if (index === last || !element.isConnected) pause();
    };
    [timer, play.textContent] = [setInterval(advance, MILLISECONDS_A_FRAME), "Pause"];
    advance();
  }

  function resume() {
    const place = places.get(slot);
    show(place?.names === names ? frames.findIndex((frame) => frame.title === place.title) : 0);
  }
  return { element, resume };
}

export default function ({ data, parentElement }) {
  const old = parentElement.querySelector(".player");
  if (old?.source === data.replay) return; // the page has run again, and the replay plays on
  const { element, resume } = player(JSON.parse(data.replay), data.slot);
  element.source = data.replay;
  if (old) old.replaceWith(element);
  else parentElement.append(element);
  resume();
}
