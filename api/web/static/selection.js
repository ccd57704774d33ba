// Ticking rows of a list. What is ticked is kept by the link, never by the row's place.

import { counted } from "./api.js";
import { changed, linkOf, on } from "./state.js";

const all = document.getElementById("all");
/** Each row has its `element`, its `link`, and the `box` that ticks it, if it can be ticked. */
export const rows = [...document.querySelectorAll("#list [data-link]")].map((element) => ({
  element,
  link: linkOf(element),
  box: element.querySelector("input"),
}));
const boxed = rows.filter((row) => row.box);
// The browser's history keeps the ticks for the way back.
const ticked = new Set(history.state?.ticked);
let anchor = 0;

/** Runs that were kept side by side can list one link twice. */
export const selected = () => [...new Set(boxed.map((row) => row.link).filter((link) => ticked.has(link.key)))];

export function tick(links, wanted) {
  for (const link of links) ticked[wanted ? "add" : "delete"](link.key);
  history.replaceState({ ticked: [...ticked] }, "");
  changed();
}

function draw() {
  const links = selected();
  for (const { box, link } of boxed) box.checked = ticked.has(link.key);
  all.checked = boxed.length > 0 && boxed.every((row) => row.box.checked);
  all.indeterminate = links.length > 0 && !all.checked;
  document.getElementById("selected").textContent = links.length ? `${links.length} selected` : "Select all";

  const scope = document.getElementById("export-scope");
  scope.textContent = links.length ? `Only the ${counted(links.length, "selected link")}.` : scope.dataset.filtered;
  for (const download of document.querySelectorAll("[data-export]")) {
    const url = new URL(download.dataset.export, location.href);
    if (links.length) url.search = new URLSearchParams(links.map((link) => ["id", link.id]));
    download.href = url;
  }
}

if (all) {
  on("change", draw);
  all.addEventListener("change", () => tick(boxed.map((row) => row.link), all.checked));
}
for (const [place, { box }] of boxed.entries()) {
  box.addEventListener("click", ({ shiftKey }) => {
    const from = shiftKey ? anchor : place;
    anchor = place;
    tick(boxed.slice(Math.min(from, place), Math.max(from, place) + 1).map((row) => row.link), box.checked);
  });
}
