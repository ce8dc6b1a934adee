// The pages work without this script. It adds keys, and keeps a served page up to date.

/** @typedef {{version: string, activity: string}} News */

/** @type {Record<string, [rows: number, columns: number]>} */
const arrows = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

/** Makes each grid one stop for the Tab key, at its marked cell or its first failure. */
function prepareGrids() {
  for (const grid of document.querySelectorAll("[data-grid]")) {
    const stop = grid.querySelector("a[aria-current]") ?? grid.querySelector("a.refuted") ?? grid.querySelector("a");
    for (const cell of grid.querySelectorAll("a")) {
      cell.tabIndex = cell === stop ? 0 : -1;
    }
  }
}

/**
 * @param {HTMLElement} from
 * @param {[number, number]} direction
 */
function moveInGrid(from, [down, right]) {
  const cell = from.closest("td");
  const row = from.closest("tr");
  if (!cell || !row) return;
  const next = row.closest("table")?.rows[row.rowIndex + down]?.cells[cell.cellIndex + right]?.querySelector("a");
  if (next) {
    from.tabIndex = -1;
    next.tabIndex = 0;
    next.focus();
  }
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const { target, key } = event;
  if (event.altKey || event.ctrlKey || event.metaKey || !(target instanceof HTMLElement) || target.matches("input")) return;
  const direction = arrows[key];
  if (direction && target.closest("[data-grid]")) {
    event.preventDefault();
    moveInGrid(target, direction);
  }
  for (const link of document.querySelectorAll("a[data-key]")) {
    if (link instanceof HTMLAnchorElement && link.dataset["key"] === key) link.click();
  }
}

/** Puts the focus on the stepper's swap, or else on its present step, after a link was followed. */
function reveal() {
  const [arrival] = performance.getEntriesByType("navigation");
  if (arrival instanceof PerformanceNavigationTiming && arrival.type === "navigate") {
    const place = document.querySelector("[data-reveal]") ?? document.querySelector(".step.current a");
    if (place instanceof HTMLElement) place.focus();
  }
}

/**
 * Fetches this view again and puts it in place, keeping the scroll position and the focus.
 * @param {HTMLElement} page
 * @param {AbortSignal} signal
 */
async function refresh(page, signal) {
  const response = await fetch(location.href, { signal });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  const content = fresh.getElementById("page");
  if (!content) throw new Error(`the server answered ${response.status}`);
  const focused = document.activeElement?.getAttribute("href");
  page.dataset["version"] = content.dataset["version"];
  page.replaceChildren(...content.childNodes);
  document.title = fresh.title;
  prepareGrids();
  if (focused) {
    [...page.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus({ preventScroll: true });
  }
}

/**
 * Listens to the server while the page is visible. A browser allows few connections to one server.
 * @param {HTMLElement} page
 * @param {HTMLElement} activity
 */
function follow(page, activity) {
  /** @type {EventSource | undefined} */
  let events;
  let fetching = new AbortController();
  let wanted = page.dataset["version"];
  const listen = () => {
    events?.close();
    if (document.hidden) return;
    events = new EventSource("/events");
    events.onerror = () => {
      activity.textContent = "The explorer has stopped. This page is no longer kept up to date.";
    };
    events.onmessage = (/** @type {MessageEvent<string>} */ event) => {
      /** @type {News} */
      const news = JSON.parse(event.data);
      activity.textContent = news.activity;
      if (news.version === wanted) return;
      wanted = news.version;
      fetching.abort();
      const { signal } = (fetching = new AbortController());
      refresh(page, signal).catch(() => {
        if (!signal.aborted) activity.textContent = "This page is out of date. Reload it.";
      });
    };
  };
  document.addEventListener("visibilitychange", listen);
  window.addEventListener("pagehide", () => events?.close());
  window.addEventListener("pageshow", listen);
  listen();
}

document.addEventListener("keydown", onKey);
prepareGrids();
reveal();
const page = document.getElementById("page");
const activity = document.getElementById("activity");
if (page && activity) follow(page, activity);
