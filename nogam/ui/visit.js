// The tab keeps its visit's token in sessionStorage, which no link and no other site can read.
// A duplicated tab inherits that storage. To tell it from a reloaded one, a page that goes away
// leaves word that its visit is free. Without that word, the visit is still another page's.
const TOKEN = "nogam-visit";
const FREED = "nogam-visit-freed";

function hold(token) {
  if (!window.nogamVisit) {
    addEventListener("pagehide", () => sessionStorage.setItem(FREED, window.nogamVisit));
    addEventListener("pageshow", () => sessionStorage.removeItem(FREED));
  }
  window.nogamVisit = token;
  sessionStorage.setItem(TOKEN, token);
  sessionStorage.removeItem(FREED);
}

export default function ({ data, setStateValue }) {
  let stored = null;
  try {
    stored = sessionStorage.getItem(TOKEN);
  } catch {
    return; // a browser that forbids storage starts afresh at each reload
  }
  const asking = stored && stored !== data.token && stored !== data.answered && stored !== data.void;
  document.documentElement.classList.toggle("nogam-returning", Boolean(asking));
  if (!asking) return hold(data.token);
  const own = stored === window.nogamVisit || stored === sessionStorage.getItem(FREED);
  setStateValue("claim", { token: stored, own });
}
