// The tab keeps its visit's token in sessionStorage, which no link and no other site can read.
export default function ({ data, setStateValue }) {
  const NAME = "nogam-visit";
  let stored = null;
  try {
    stored = sessionStorage.getItem(NAME);
  } catch {
    return; // a browser that forbids storage starts afresh at each reload
  }
  const asking = stored && stored !== data.token && stored !== data.answered && stored !== data.void;
  document.documentElement.classList.toggle("nogam-returning", Boolean(asking));
  if (asking) setStateValue("token", stored);
  else sessionStorage.setItem(NAME, data.token);
}
