// Fetches this page again each second, and starts its charts.
import { takeCommands } from "./commands.js";
import { patch } from "./patch.js";
import { addressOf, repeat, request } from "./requests.js";

const main = document.querySelector("main");
const search = document.querySelector("input[type=search]");
const clock = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const started = new WeakSet();
let latestRequest = 0;

function localiseTimes(root) {
  for (const time of root.querySelectorAll("time")) time.textContent = clock.format(new Date(time.dateTime));
}

function startCharts() {
  for (const figure of main.querySelectorAll("[data-chart]")) {
    if (started.has(figure)) continue;
    started.add(figure);
    import(`./${figure.dataset.chart}.js`).then(({ start }) => start(figure, JSON.parse(figure.dataset.settings)));
  }
}

async function refresh() {
  const thisRequest = ++latestRequest;
  const address = addressOf(location.search);
  address.searchParams.set("width", main.clientWidth);
  if (!main.querySelector("details[open]")) address.searchParams.set("details", "closed");
  let answered = false;
  try {
    const fresh = new DOMParser().parseFromString(await (await request(address)).text(), "text/html");
    if (thisRequest !== latestRequest) return;
    localiseTimes(fresh);
    patch(main, fresh.querySelector("main"));
    document.title = fresh.title;
    startCharts();
    answered = true;
  } catch {
    // The notice below says so.
  }
  document.querySelector("#stale").hidden = answered;
  if (!answered) document.title = "No answer · judder";
}

search?.addEventListener("input", () => {
  history.replaceState(null, "", `?${new URLSearchParams({ find: search.value })}`);
  refresh();
});
main.addEventListener("toggle", refresh, { capture: true });
localiseTimes(main);
startCharts();
takeCommands(refresh);
// The tab's title is the headline, so it is kept true in the background too.
setInterval(() => document.hidden && refresh(), 30_000);
await repeat(main, 1000, refresh);
