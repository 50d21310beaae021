// The board: the columns as chips in lanes, earliest at the top. component.py has the protocol.
// A name is only ever set as text, never as HTML.
//
// The order is {first: [name], before: [lane], after: [lane], suggested: [name]}, and a lane is
// {names, closed}. A place is "first", "unsure", "before:2" or "after:0". With "+" in front, it is
// a new lane above that one.

const DRAG_PIXELS = 5;
const HOLD_MILLISECONDS = 300; // a finger that rests this long drags, and otherwise scrolls
const SCROLL_MARGIN = 90;
const FEWEST_TO_SEARCH = 30;
const HINTS = {
  mouse: "Drag the columns, or click several and then their place.",
  touch: "Tap some columns, then their place.",
  keys: "1–9: stage · 0: first · A: after · Delete: not sure · Space: select · Shift+↑↓: move",
};

export default function ({ data, parentElement, setStateValue }) {
  parentElement.board ??= new Board(parentElement);
  parentElement.board.receive(data, (edit) => setStateValue("edit", edit));
}

function element(tag, className, text = "", attributes = {}) {
  const made = Object.assign(document.createElement(tag), { className, textContent: text });
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/** A copy of `order` with `names` at `place`. With `tidy`, lanes that this empties are removed. */
function moved(order, names, place, tidy) {
  const others = (list) => list.filter((name) => !names.includes(name));
  const next = structuredClone(order);
  const emptied = new Set();
  next.first = others(next.first);
  next.suggested = others(next.suggested);
  for (const lane of [...next.before, ...next.after]) {
    if (lane.names.length && !others(lane.names).length) emptied.add(lane);
    lane.names = others(lane.names);
  }
  const [, fresh, side, index] = place.match(/^(\+?)(\w+):?(\d*)$/);
  if (side === "first") next.first.push(...names);
  if (side === "before" || side === "after") {
    const empty = () => ({ names: [], closed: false });
    if (fresh) next[side].splice(index, 0, empty());
    while (next[side].length <= index) next[side].push(empty());
    next[side][index].names.push(...names);
  }
  for (const side of ["before", "after"]) {
    if (tidy) next[side] = next[side].filter((lane) => lane.names.length || !emptied.has(lane));
    while (next[side].length && !next[side].at(-1).names.length) next[side].pop();
  }
  return next;
}

/** The rows to draw, from the top. The outcome's has no place, since nothing can go there. */
function rowsOf(order, { columns, outcome }) {
  const lanes = [...order.before, ...order.after];
  const placed = new Set([...order.first, ...lanes.flatMap((lane) => lane.names)]);
  const inTableOrder = (names) => columns.filter((name) => names.includes(name));
  const row = (place, title, short, names, more) => {
    return { place, title, short, names: inTableOrder(names), ...more };
  };
  const rows = [
    row("first", "First", "First", order.first, {
      empty: "What nothing in the table can cause, such as age",
      caption: "Nothing in the table causes these",
    }),
  ];
  [...order.before, { names: [] }].forEach(({ names, closed }, at) => {
    const insertable = at < order.before.length;
    const more = { closed, insertable, empty: at ? "What comes later still" : "What comes next" };
    rows.push(row(`before:${at}`, `Stage ${at + 1}`, `${at + 1}`, names, more));
  });
  if (outcome !== null) {
    rows.push({ title: "Outcome", names: [] });
    (order.after.length ? order.after : [{ names: [] }]).forEach(({ names, closed }, at) => {
      const titles = at ? [`After it, ${at + 1}`, `After ${at + 1}`] : ["After it", "After"];
      const more = { closed, insertable: names.length > 0, empty: "What the outcome brings about" };
      rows.push(row(`after:${at}`, ...titles, names, more));
    });
  }
  const unsure = columns.filter((name) => !placed.has(name));
  rows.push(row("unsure", "Not sure", "Not sure", unsure, { empty: "The data decide for these" }));
  return rows;
}

class Board {
  selected = new Set();
  history = [];
  chips = new Map();

  constructor(parent) {
    this.root = parent;
    this.frame = element("div", "board");
    this.lanes = element("div", "lanes");
    this.foot = element("div", "foot");
    this.hint = element("span", "hint");
    this.targets = element("span", "targets");
    this.search = element("input", "search", "", {
      type: "search",
      placeholder: "Find; Enter selects",
      "aria-label": "Find columns",
    });
    this.undoButton = element("button", "plain", "Undo move");
    this.announcer = element("div", "unseen", "", { "aria-live": "polite" });
    this.foot.append(this.hint, this.targets, this.search, this.undoButton);
    this.frame.append(this.lanes, this.foot, this.announcer);
    parent.append(this.frame);

    this.frame.addEventListener("click", (event) => this.click(event));
    this.frame.addEventListener("keydown", (event) => this.key(event));
    this.frame.addEventListener("pointerdown", (event) => this.press(event));
    this.frame.addEventListener("focusin", () => this.mark());
    this.search.addEventListener("input", () => this.mark());
    for (const type of ["touchmove", "contextmenu"]) {
      const keepDragging = (event) => this.drag?.ghost && event.preventDefault();
      this.frame.addEventListener(type, keepDragging, { passive: false });
    }
  }

  // What the server says, and what it is told

  receive(data, send) {
    this.send = send;
    const sameEdition = data.edition === this.data?.edition;
    if (sameEdition && this.awaited && data.taken !== this.awaited) return; // it is still behind
    const picture = (data, order) => {
      const marks = [data.notes, data.outcome, data.proposed, [...order.suggested].sort()];
      return JSON.stringify([rowsOf(order, data), marks]);
    };
    const same = sameEdition && picture(data, data.order) === picture(this.data, this.order);
    Object.assign(this, { data, order: data.order, awaited: null });
    if (same) return;
    this.history = [];
    this.selected = new Set(data.columns.filter((name) => this.selected.has(name)));
    this.draw();
  }

  show(order, announcement) {
    this.order = order;
    this.selected.clear();
    this.search.value = "";
    this.awaited = `${Date.now()}-${Math.random()}`;
    this.send({ id: this.awaited, edition: this.data.edition, order });
    this.announcer.textContent = announcement;
    this.draw();
  }

  move(names, place, tidy = true) {
    const title = this.rows.find((row) => row.place === place)?.title ?? "a new stage";
    this.history.push(this.order);
    this.show(moved(this.order, names, place, tidy), `${names.join(", ")}: ${title}`);
  }

  undo() {
    if (this.history.length) this.show(this.history.pop(), "Undone");
  }

  // Drawing

  draw() {
    const hadFocus = this.root.activeElement && this.root.activeElement !== this.search;
    this.rows = rowsOf(this.order, this.data);
    this.chips.clear();
    this.lanes.replaceChildren(...this.rows.map((row) => this.lane(row)));
    const buttons = this.rows
      .filter((row) => row.place)
      .map((row) => element("button", "", row.short, { "data-place": row.place }));
    this.targets.replaceChildren(...buttons, element("button", "plain cancel", "Cancel"));
    this.frame.classList.toggle("proposed", this.data.proposed);
    this.search.hidden = this.chips.size < FEWEST_TO_SEARCH;
    if (!this.chips.has(this.current)) {
      this.current = this.rows.at(-1).names[0] ?? this.chips.keys().next().value;
    }
    this.mark();
    if (hadFocus) this.chips.get(this.current)?.focus({ preventScroll: true });
  }

  lane({ place, title, names, closed, empty, caption, insertable }) {
    const lane = element("div", `lane ${place?.split(":")[0] ?? "outcome"}`);
    const label = element("div", "title", title);
    if (closed) label.append(element("small", "", "no links within"));
    const list = element("div", "chips");
    lane.append(label, list);
    if (!place) {
      list.append(element("span", "chip", this.data.outcome));
      return lane;
    }
    lane.dataset.place = place;
    Object.assign(list, { role: "listbox", ariaLabel: title, ariaMultiSelectable: "true" });
    list.append(...names.map((name) => this.chip(name)));
    const words = names.length ? caption : empty;
    if (words) list.append(element("span", "empty", words, { "aria-hidden": "true" }));
    if (insertable) {
      const attributes = { "data-place": `+${place}`, "aria-label": `New stage before: ${title}` };
      lane.append(element("button", "insert", "+ new", attributes));
    }
    return lane;
  }

  chip(name) {
    const chip = element("span", "chip", "", { role: "option", title: name });
    const note = this.data.notes.find(([column]) => column === name)?.[1];
    chip.append(element("span", "name", name));
    if (note) chip.append(element("small", "", note));
    if (this.order.suggested.includes(name)) {
      chip.classList.add("suggested");
      chip.title += " (suggested)";
    }
    chip.column = name;
    this.chips.set(name, chip);
    return chip;
  }

  /** Show the selection, the focus and the search, and leave each element where it is. */
  mark() {
    const found = new Set(this.found());
    for (const [name, chip] of this.chips) {
      chip.ariaSelected = String(this.selected.has(name));
      chip.tabIndex = name === this.current ? 0 : -1;
      chip.classList.toggle("faint", !found.has(name));
    }
    const count = this.selected.size;
    const byKeys = this.lanes.querySelector(".chip:focus-visible");
    const way = byKeys ? "keys" : matchMedia("(pointer: coarse)").matches ? "touch" : "mouse";
    const dashed = this.order.suggested.length && !byKeys ? " Dashed ones are suggestions." : "";
    this.hint.textContent = count ? `${count} selected. Move to` : HINTS[way] + dashed;
    this.frame.classList.toggle("choosing", count > 0);
    this.undoButton.hidden = count > 0 || !this.history.length;
  }

  found() {
    const wanted = this.search.value.trim().toLowerCase();
    return [...this.chips.keys()].filter((name) => name.toLowerCase().includes(wanted));
  }

  // Clicks and keys

  /** What moves when the chip `name` is moved: the selection too, if it is part of it. */
  moving(name) {
    return this.selected.has(name) ? [...this.selected] : [name];
  }

  namesAt(place) {
    return this.rows.find((row) => row.place === place)?.names ?? [];
  }

  toggle(name, range) {
    const names = [...this.chips.keys()];
    if (range && this.selected.has(this.anchor)) {
      const ends = [names.indexOf(this.anchor), names.indexOf(name)].sort((a, b) => a - b);
      for (const each of names.slice(ends[0], ends[1] + 1)) this.selected.add(each);
    } else if (!this.selected.delete(name)) {
      this.selected.add(name);
    }
    this.current = this.anchor = name;
  }

  click({ target, shiftKey }) {
    if (this.dropped) return; // the click that ends a drag
    const name = target.closest(".chip")?.column;
    const place = target.closest("[data-place]")?.dataset.place;
    if (name !== undefined) this.toggle(name, shiftKey);
    else if (place && this.selected.size) this.move([...this.selected], place);
    else if (target.matches(".title")) this.selected = new Set(this.namesAt(place));
    else if (target === this.undoButton) this.undo();
    else if (target.matches(".cancel")) this.selected.clear();
    this.mark();
  }

  key(event) {
    if (event.key !== "Tab") event.stopPropagation(); // Streamlit has shortcuts of its own
    const name = event.target.column;
    if (event.key === "Escape") {
      this.selected.clear();
    } else if (event.target === this.search) {
      if (event.key !== "Enter" || !this.found().length) return;
      this.selected = new Set(this.found());
      this.focus(this.found()[0]);
    } else if (event.ctrlKey || event.metaKey || event.altKey) {
      if (event.key !== "z") return;
      this.undo();
    } else if (name === undefined || !this.keyOnChip(name, event)) {
      return;
    }
    event.preventDefault();
    this.mark();
  }

  /** False if the key means nothing here. */
  keyOnChip(name, { key, shiftKey }) {
    const rows = this.rows.filter((row) => row.place);
    const at = rows.findIndex((row) => row.names.includes(name));
    const names = this.selected.size ? [...this.selected] : [name];
    const vertical = { ArrowUp: -1, ArrowDown: 1 }[key];
    const sideways = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const place = this.placeFor(key);
    if (place) {
      // The focus goes on to the next chip, so that one key a column sorts a whole lane.
      const later = rows[at].names.slice(rows[at].names.indexOf(name));
      this.current = [...later, ...rows[at].names].find((each) => !names.includes(each)) ?? name;
      this.move(names, place, false);
      this.focus(this.current);
    } else if (vertical && shiftKey) {
      this.current = name;
      if (rows[at + vertical]) this.move(names, rows[at + vertical].place, false);
      this.focus(name);
    } else if (vertical) {
      const beyond = vertical > 0 ? rows.slice(at + 1) : rows.slice(0, at).reverse();
      this.focus(beyond.find((row) => row.names.length)?.names[0] ?? name);
    } else if (sideways) {
      const all = [...this.chips.keys()];
      this.focus(all[all.indexOf(name) + sideways] ?? name);
    } else if (key === " " || key === "Enter") {
      this.toggle(name, shiftKey);
    } else {
      return false;
    }
    return true;
  }

  placeFor(key) {
    if (/^[1-9]$/.test(key)) return `before:${key - 1}`;
    if (key.toLowerCase() === "a" && this.data.outcome !== null) return "after:0";
    return { 0: "first", Delete: "unsure", Backspace: "unsure" }[key];
  }

  focus(name) {
    this.current = name;
    this.chips.get(name).focus();
  }

  // Dragging, with a mouse, a pen or a finger

  press(event) {
    const name = event.target.closest(".chip")?.column;
    if (name === undefined || event.button || this.drag) return;
    const drag = { name, x: event.clientX, y: event.clientY, end: new AbortController() };
    this.drag = drag;
    const atOnce = event.pointerType !== "touch" || this.selected.has(name);
    if (!atOnce) drag.hold = setTimeout(() => this.lift(), HOLD_MILLISECONDS);
    const on = (type, listener) => addEventListener(type, listener, { signal: drag.end.signal });
    on("pointermove", ({ clientX: x, clientY: y }) => {
      if (!drag.ghost && Math.hypot(x - drag.x, y - drag.y) < DRAG_PIXELS) return;
      if (!drag.ghost && !atOnce) return this.release(false);
      Object.assign(drag, { x, y });
      if (!drag.ghost) this.lift();
    });
    on("pointerup", () => this.release(true));
    on("pointercancel", () => this.release(false));
  }

  lift() {
    const drag = this.drag;
    drag.names = this.moving(drag.name);
    const text = drag.names.length > 1 ? `${drag.names.length} columns` : drag.name;
    drag.ghost = element("span", "chip ghost", text);
    this.frame.append(drag.ghost);
    this.frame.classList.add("dragging");
    for (const name of drag.names) this.chips.get(name)?.classList.add("lifted");
    const follow = () => {
      if (this.drag !== drag) return;
      Object.assign(drag.ghost.style, { left: `${drag.x}px`, top: `${drag.y}px` });
      const target = this.underPointer();
      this.frame.querySelector(".over")?.classList.remove("over");
      target?.classList.add("over");
      if (!target?.closest(".foot")) this.scrollNear(drag.y);
      requestAnimationFrame(follow);
    };
    follow();
  }

  underPointer() {
    const target = this.root.elementFromPoint(this.drag.x, this.drag.y)?.closest("[data-place]");
    return this.frame.contains(target ?? null) ? target : null;
  }

  /** At the window's edge, bring more of the board into view. */
  scrollNear(y) {
    const { top, bottom } = this.frame.getBoundingClientRect();
    const page = document.querySelector('[data-testid="stMain"]');
    if (y < SCROLL_MARGIN && top < SCROLL_MARGIN) page?.scrollBy(0, -10);
    if (y > innerHeight - SCROLL_MARGIN && bottom > innerHeight) page?.scrollBy(0, 10);
  }

  release(dropping) {
    const { ghost, names, hold, end } = this.drag;
    const place = dropping && ghost && this.underPointer()?.dataset.place;
    clearTimeout(hold);
    end.abort();
    this.drag = null;
    if (!ghost) return;
    ghost.remove();
    this.frame.classList.remove("dragging");
    this.dropped = true;
    setTimeout(() => (this.dropped = false));
    const home = this.namesAt(place);
    if (place && !names.every((name) => home.includes(name))) this.move(names, place);
    else this.draw();
  }
}
