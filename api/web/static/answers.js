// What a node probably lacks. The list is fetched after the page, and its links can be decided in place.

import { parsed, request, sleep } from "./api.js";
import { changed, failed, linkOf, mayDecide, on, take, unsent, verdictOn } from "./state.js";
import { drawLink } from "./status.js";

const PAUSE_MS = 700;

const panel = document.getElementById("answers");
const [type, body] = [panel.querySelector("select"), panel.lastElementChild];
let rows = new Map();
let latest = 0;

async function ask(learn = false) {
  const asked = (latest = performance.now());
  panel.ariaBusy = "true";
  const url = `${panel.dataset.url}&${new URLSearchParams({ type: type?.value ?? "", learn })}`;
  const part = await request("GET", url).then(({ html }) => parsed(html)[0], (error) => error.message);
  if (asked !== latest) return;
  body.replaceChildren(part);
  panel.ariaBusy = "false";
  rows = new Map([...body.querySelectorAll("[data-link]")].map((element) => [element, linkOf(element, asked)]));
  changed();
  if (part.dataset?.answers !== "learning") return;
  await sleep(PAUSE_MS);
  if (asked === latest) ask(true);
}

function draw() {
  for (const [element, link] of rows) {
    drawLink(element, link);
    for (const button of element.querySelectorAll("button")) button.disabled = !mayDecide() || unsent(link.steps).length > 0;
  }
}

type?.addEventListener("change", () => ask());
panel.addEventListener("click", ({ target, detail: clicks }) => {
  if (target.matches("[data-learn]")) ask(true);
  if (!target.matches("[data-action]") || clicks > 1) return;
  const element = target.closest("[data-link]");
  take(target.dataset.action, [verdictOn(rows.get(element), target.dataset.action)]);
  element.focus();
});
on("change", draw);
on("answer", () => failed().some((step) => step.refused) && ask());
ask();
