// One card at a time. Cards are fetched ahead and verdicts are sent behind, so a key never waits.

import { isShortcut, make, showState } from "./api.js";
import { choose, drawGroup, groupVerdicts } from "./group.js";
import { supply, waiting } from "./queue.js";
import { changed, dismiss, expectedState, isUndone, mayDecide, on, page, steps, take, tell, verdictOn } from "./state.js";
import { drawLink, kinds, markUnsent, outcome } from "./status.js";
import { keepInStep } from "./sync.js";

const RECENT = 5;
// A key that was meant for one card must not decide another that has come in its place.
const SURPRISE_MS = 1000;
const DOUBLE_CLICK_MS = 300;

const [desk, stage, end, wait, bar, note, recent] = ["desk", "cards", "end", "waiting", "verdicts", "note", "recent"].map((id) =>
  document.getElementById(id),
);

let card;
let seen = []; // The verdicts that stood on its links when it was last drawn.
let acting = true; // Whether a change is the curator's own doing, as the first card is.
let pauses = 0;

function pause(milliseconds) {
  pauses += 1;
  setTimeout(() => {
    pauses -= 1;
    changed();
  }, milliseconds);
}

/** A step whose undo has failed is still the last one, unless the server has refused to undo it. */
const lastStep = () =>
  steps.findLast((step) => step.card && !step.closed && !isUndone(step) && !step.undo?.refused && step.signer === page.name && !step.dismissed);

function verdictsFor(action) {
  if (action === "skip") return [];
  return card.element.matches(".group") ? groupVerdicts(card, action) : [verdictOn(card.links[0], action, { note: card.note })];
}

function give(action) {
  const title = card.element.querySelector("h2").textContent.replace(/\s+/g, " ").trim();
  take(action, verdictsFor(action), { card, links: card.links, note: card.note, title });
}

/** Take back this page's last step. Verdicts that were given elsewhere are never undone by the key. */
function undo() {
  const step = lastStep();
  step.card.gone = false;
  if (step.state === "failed") return dismiss([step]);
  if (!step.verdicts.length) return (step.closed = true);
  const verdicts = step.verdicts.toReversed().map(({ link, body }) => verdictOn(link, "undo", { undoes: body.entry }));
  step.undo = take("undo", verdicts, { links: step.links, title: `undo ${step.title}` });
}

function act(action) {
  acting = true;
  if (action === "undo") undo();
  else if (action === "undo-earlier") take("undo", [verdictOn(card.links[0], "undo")]);
  else give(action);
  changed();
  acting = false;
  if (stage.getBoundingClientRect().top < 0) stage.scrollIntoView();
}

function drawCard() {
  const before = card;
  [card] = waiting();
  const standing = card?.links.map((link) => expectedState(link).entry) ?? [];
  if (!acting && (card !== before || standing.some((entry, place) => entry !== seen[place]))) {
    pause(SURPRISE_MS);
    requestAnimationFrame(() => card?.element.querySelector("h2").scrollIntoView({ block: "nearest" }));
    const decided = before?.links.find((link, place) => link.entry && link.entry !== seen[place] && !link.steps.length);
    if (decided) tell(`${decided.curator} has just decided the link that you were looking at.`);
  }
  seen = standing;
  stage.hidden = !card;
  if (card !== before && note) note.value = card?.note ?? "";
  if (stage.firstElementChild !== card?.element || stage.childElementCount > 1) stage.replaceChildren(...(card ? [card.element] : []));
  if (!card) return;
  drawLink(card.element, card.links[0]);
  if (card.element.matches(".group")) drawGroup(card);
}

function drawButtons() {
  const link = card?.links[0];
  const state = link && expectedState(link);
  const decidable = card && mayDecide() && state.status !== "orphaned";
  const possible = { skip: card, undo: lastStep(), "undo-earlier": mayDecide() && state?.entry };
  for (const button of desk.querySelectorAll("[data-action]")) {
    const { action } = button.dataset;
    button.disabled = pauses > 0 || !(action in possible ? possible[action] : decidable);
    if (action === "undo-earlier") button.hidden = !state.entry;
    if (action === "undo") button.title = possible.undo ? `Undo: ${possible.undo.title}` : "";
    if (!link || !bar.contains(button) || action in possible) continue;
    const label = kinds[link.kind].buttons[action];
    button.hidden = !label;
    button.firstElementChild.textContent = label ?? "";
  }
  bar.dataset.kind = link?.kind ?? bar.dataset.kind;
  bar.hidden = !card && !steps.length;
}

function describe(step) {
  const badge = make("span", { className: "status" });
  const verdict = step.verdicts.findLast(({ body }) => body.verdict === step.action) ?? step.verdicts[0];
  const current = isUndone(step) ? step.undo : step;
  if (step.state === "failed") showState(badge, step.doubtful ? "not confirmed" : "not stored");
  else if (isUndone(step)) showState(badge, "undone");
  else showState(badge, verdict ? outcome(verdict.link.kind, verdict.after) : "skipped");
  markUnsent(badge, current.state === "unsent");
  return make("li", {}, badge, make("span", { className: "clip" }, step.title));
}

function draw() {
  drawCard();
  drawButtons();
  wait.hidden = Boolean(card || !(supply.more || supply.denied));
  wait.textContent = wait.dataset[supply.denied ? "denied" : "fetching"];
  end.hidden = Boolean(card || supply.more || supply.denied);
  if (supply.end.childElementCount) end.replaceChildren(supply.end);
  const taken = steps.filter((step) => step.card && !step.closed && !step.dismissed);
  recent.replaceChildren(...taken.slice(-RECENT).reverse().map(describe));
}

desk.addEventListener("click", ({ target, detail: clicks }) => {
  const action = target.closest("[data-action]:enabled")?.dataset.action;
  if (!action || clicks > 1) return;
  if (clicks) pause(DOUBLE_CLICK_MS); // Not every phone counts taps.
  act(action);
});
note?.addEventListener("input", () => card && (card.note = note.value));
stage.addEventListener("change", ({ target }) => {
  choose(card, target);
  changed();
});

addEventListener("keydown", (event) => {
  if (event.target === note && event.key === "Enter") return note.blur();
  if (event.repeat && event.target.matches("[data-action]")) return event.preventDefault();
  // On a keyboard without Latin letters, a key goes by its place.
  const key = /^[ -~]/.test(event.key) ? event.key.toUpperCase() : event.code?.replace("Key", "");
  const control = desk.querySelector(`[aria-keyshortcuts="${CSS.escape(key)}"]`);
  if (!control?.checkVisibility() || !isShortcut(event)) return;
  event.preventDefault();
  if (control === note) note.focus();
  else control.click();
});

on("change", draw);
keepInStep(() => [...waiting(), ...steps.slice(-RECENT)].flatMap((each) => each.links));
changed();
acting = false;
