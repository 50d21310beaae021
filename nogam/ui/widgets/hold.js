// Streamlit builds a chart anew whenever its figure changes, which leaves its place blank for a
// moment. So a copy of the last drawing covers the place until the new one is there.
if (!window.chartsHeld) {
  window.chartsHeld = true;
  const copies = new Map();
  const places = () => document.querySelectorAll('[class*="st-key-hold-"]');
  const nameOf = (place) => place.className.match(/st-key-hold-\S+/)[0];
  const drawing = (place) => {
    const chart = place.querySelector(".svg-container:has(.trace, .hm)");
    return chart?.checkVisibility({ visibilityProperty: true }) ? chart : null;
  };

  const copyAll = () => {
    copies.clear();
    for (const place of places()) {
      const chart = drawing(place);
      if (chart) copies.set(nameOf(place), chart.cloneNode(true));
    }
  };

  const cover = (place, copy) => {
    const cloth = place.appendChild(document.createElement("div"));
    cloth.className = "held";
    cloth.style.cssText = "position: absolute; inset: 0; overflow: hidden; pointer-events: none";
    cloth.attachShadow({ mode: "closed" }).append(copy);
    for (const layer of copy.children) layer.style.cssText += "position: absolute; left: 0";
    place.style.position = "relative";
    const deadline = performance.now() + 3000;
    const lift = (now) =>
      drawing(place) || now > deadline ? cloth.remove() : requestAnimationFrame(lift);
    requestAnimationFrame(lift);
  };

  let timer;
  new MutationObserver(() => {
    for (const place of places()) {
      const copy = copies.get(nameOf(place));
      if (copy && !copy.isConnected && !drawing(place)) cover(place, copy);
    }
    timer ??= setTimeout(() => {
      timer = null;
      if (!document.querySelector(".held")) copyAll();
    }, 200);
  }).observe(document.body, { childList: true, subtree: true });
}
