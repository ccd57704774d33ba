// The cards of the review, in the order that they came. They are fetched ahead, and reserved against colleagues.
// No card is ever moved: the one to show is the first that no step has settled.

import { graphApi, parsed, request, sleep } from "./api.js";
import { changed, expectedState, isUndone, linkOf, on, page, tell, unsent } from "./state.js";
import { server } from "./sync.js";

const AHEAD = 12;
const RETRY_MS = 2000;
const RESERVE_MS = 1500;
const PATIENCE_MS = 30_000;

const desk = document.getElementById("desk");
const { holder, start, status } = desk.dataset;
const reservations = `${graphApi}/reservations/${holder}`;

/** A card has its `element`, its `links`, the `key` by which it is reserved, and the curator's `note`. */
const cards = [];
/** `more` is the URL of the next cards. `denied` says that colleagues hold links that this page would show. */
export const supply = { more: "", denied: false, end: [] };
let { runs } = server;
let tally = null; // What the server had counted when the links were last read from the start.
let busy = false;

/** Whether a step still holds: it has not failed, and nobody has taken it back. */
function holds(step) {
  if (step.action === "undo" || step.state === "failed" || step.closed || isUndone(step)) return false;
  return step.state === "unsent" || !step.verdicts.length || step.verdicts.some(({ link, body }) => link.entry === body.entry);
}

const isOpen = (link) => !link.steps.some(holds) && [expectedState(link).status, "any"].includes(status);
// A merge moves the proposals of a node to its survivor, and their cards are then out of date.
const endsOf = (links) => String(links.map((link) => link.ends));
const isWaiting = (card) => !card.gone && card.ends === endsOf(card.links) && card.links.every(isOpen);
export const waiting = () => cards.filter(isWaiting);

function add(batch, asked) {
  Object.assign(supply, { more: batch.dataset.more, denied: "denied" in batch.dataset, end: batch.querySelector("template").content });
  for (const element of batch.querySelectorAll(".card")) {
    const links = [element, ...element.querySelectorAll("[data-link]")].map((each) => linkOf(each, asked));
    const card = { element, links: [...new Set(links)], key: JSON.stringify(JSON.parse(element.dataset.key)) };
    element.hidden = false;
    card.ends = endsOf(card.links);
    card.note = cards.findLast((other) => other.key === card.key)?.note ?? "";
    if (isWaiting(card) && !waiting().some((other) => other.key === card.key)) cards.push(card);
  }
}

/** Fetching reserves too, so the two take turns. */
async function inTurn(work) {
  if (busy) return;
  busy = true;
  await work().catch((error) => {
    page.fault = error;
    changed();
    return sleep(RETRY_MS);
  });
  busy = false;
  changed();
}

async function fetchMore() {
  const [asked, wanted] = [performance.now(), runs];
  const { html } = await request("GET", supply.more, undefined, PATIENCE_MS);
  if (wanted === runs) add(parsed(html)[0], asked);
}

async function reserve() {
  const sent = unsent().flatMap((step) => step.card ?? []);
  const wanted = [...sent, ...waiting()];
  const answer = await request("PUT", reservations, { links: wanted.slice(0, 200).map((card) => JSON.parse(card.key)) }, PATIENCE_MS);
  const held = new Set(answer.links.map((key) => JSON.stringify(key)));
  for (const card of wanted) card.gone ||= isWaiting(card) && !held.has(card.key);
  supply.denied = answer.denied;
  if (supply.denied && !waiting().length) supply.more ||= start;
}

/** Read from the start again after a new run, and when the cards have run out but the tally has changed. */
function replenish() {
  if (!start) return;
  if (runs !== server.runs) {
    runs = server.runs;
    for (const card of waiting()) card.gone = true;
    tell("A new run has changed the proposals, so the queue has begun again.");
    supply.more = start;
  } else if (!waiting().length && !supply.more && tally !== server.tally && !unsent().length) {
    tally = server.tally;
    if (tally) supply.more = start;
  }
  if (supply.more && waiting().length <= AHEAD) inTurn(fetchMore);
}

add(document.getElementById("cards"), 0);
on("change", replenish);
if (holder) {
  setInterval(() => page.role !== "reader" && inTurn(reserve), RESERVE_MS);
  // If this does not arrive, the reservations run out by themselves.
  addEventListener("pagehide", () => fetch(reservations, { method: "DELETE", keepalive: true }).catch(() => {}));
}
