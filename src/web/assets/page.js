// Fetches this page again each second, and changes only what differs, so that focus and selected text survive.
const main = document.querySelector("main");
const search = document.querySelector("input[type=search]");
let latestRequest = 0;

/** @param {Node} shown @param {Node} fresh */
function patch(shown, fresh) {
  if (shown.isEqualNode(fresh)) return;
  if (shown.nodeName !== fresh.nodeName || !shown.cloneNode().isEqualNode(fresh.cloneNode())) {
    return shown.replaceWith(fresh);
  }
  const [old, wanted] = [[...shown.childNodes], [...fresh.childNodes]];
  wanted.forEach((child, at) => old[at] ? patch(old[at], child) : shown.append(child));
  old.slice(wanted.length).forEach((child) => child.remove());
}

async function refresh() {
  const request = ++latestRequest;
  // Built from the origin, since fetch refuses an address that has a password in it.
  const url = new URL(location.origin + location.pathname + location.search);
  url.searchParams.set("width", main.clientWidth);
  let answered = false;
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(5000) });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (request !== latestRequest) return;
    patch(main, page.querySelector("main"));
    document.title = page.title;
    answered = true;
  } catch {
    // The notice below says so.
  }
  document.querySelector("#stale").hidden = answered;
}

search?.addEventListener("input", () => {
  history.replaceState(null, "", `?${new URLSearchParams({ find: search.value })}`);
  refresh();
});

while (true) {
  if (!document.hidden) await refresh();
  await new Promise((resolve) => setTimeout(resolve, 1000));
}
