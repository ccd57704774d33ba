// Undoing verdicts from the history: one, or all that are ticked.

import { rows, selected, tick } from "./selection.js";
import { changed, mayDecide, on, steps, take, unsent, verdictOn } from "./state.js";
import "./status.js";
import { keepInStep } from "./sync.js";

const undoAll = document.querySelector("#list header [data-action=undo]");
// A row undoes the verdict that it shows, and not one that has been given since.
const shown = new Map(rows.map(({ link, element }) => [link, element.dataset.entry]));
let reloading = false;

const undo = (links) => take("undo", links.map((link) => verdictOn(link, "undo", { undoes: shown.get(link) })));

function draw() {
  const stored = steps.find((step) => step.state === "stored");
  if (stored && !reloading) {
    reloading = true;
    tick(stored.links, false);
    location.reload();
  }
  const able = mayDecide() && !unsent().length && !reloading;
  if (undoAll) undoAll.disabled = !able || !selected().length;
  for (const button of document.querySelectorAll("#list .row button")) button.disabled = !able;
}

for (const { element, link } of rows) element.querySelector("button")?.addEventListener("click", () => undo([link]));
undoAll?.addEventListener("click", () => undo(selected()));
on("change", draw);
keepInStep(() => []);
changed();
