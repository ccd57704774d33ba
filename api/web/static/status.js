// What every curator's page draws from the state: a link's badge, the curator's name, and what is not stored.

import { counted, make, showState } from "./api.js";
import { changed, dismiss, expectedState, failed, on, page, resendable, submit, unsent } from "./state.js";

const SLOW_MS = 3000;
const NAMED = 5;

const notice = document.getElementById("outbox");
/** The words for each kind of link, from `api/web/link_kinds.py`. */
export const kinds = JSON.parse(notice.dataset.kinds);

const curator = document.getElementById("curator");
if (curator) {
  curator.value = localStorage.getItem("curator") ?? "";
  curator.addEventListener("input", () => localStorage.setItem("curator", curator.value));
  curator.addEventListener("keydown", ({ key }) => key === "Enter" && curator.blur());
}

/** What a state is called for a kind of link: an accepted suspicious link is "removed". */
export const outcome = (kind, { status, replaced }) => (replaced ? "replaced" : (kinds[kind].outcomes[status] ?? status));

/** Draw a link's state into the element that stands for it. A verdict that is not stored never looks stored. */
export function drawLink(element, link) {
  const state = expectedState(link);
  const badge = element.querySelector(".status");
  element.dataset.status = state.status;
  showState(badge, outcome(link.kind, state));
  markUnsent(badge, state.unsent);
  const by = element.querySelector(".by");
  if (by) by.textContent = state.entry && !state.unsent ? `by ${state.curator}` : "";
}

export function markUnsent(badge, isUnsent) {
  if (!isUnsent) return;
  badge.dataset.state = "unsent";
  badge.textContent += ", not stored yet";
}

function verdictsIn(steps) {
  const undos = steps.filter((step) => step.action === "undo").length;
  const verdicts = steps.reduce((sum, step) => sum + (step.action === "undo" ? 0 : step.verdicts.length), 0);
  return [verdicts && counted(verdicts, "verdict"), undos && counted(undos, "undo")].filter(Boolean).join(" and ");
}

// Leaving this page would lose what it has not stored, so the sign-in gets a tab of its own.
const signIn = (error) => (error.status === 401 ? [" ", make("a", { href: location.href, target: "_blank" }, "Sign in")] : []);

function failure(steps) {
  const { error } = steps.at(-1);
  const heading = steps.some((step) => step.doubtful) ? "Not confirmed as stored" : "Not stored";
  const causes = new Set(steps.map((step) => step.error.message.replace(/^decisions\.\d+: | No verdict was stored\.$/g, "")));
  const named = steps.filter((step) => step.title).map(({ title, note }) => (note ? `${title} (“${note}”)` : title));
  const more = named.length > NAMED ? [`and ${named.length - NAMED} more`] : [];
  const again = resendable().length ? [make("button", { type: "button", onclick: () => submit(resendable()) }, "Send again")] : [];
  return [
    make("p", {}, make("b", {}, `${heading}: ${verdictsIn(steps)}.`), ` ${[...causes].join(" ")}`, ...signIn(error)),
    make("small", {}, [...named.slice(0, NAMED), ...more].join("; ")),
    make("p", { className: "inline" }, ...again, make("button", { type: "button", onclick: () => dismiss(failed()) }, "Dismiss")),
  ];
}

let timer;

function draw() {
  const waiting = unsent();
  const untilSlow = waiting.length ? waiting[0].since + SLOW_MS - performance.now() : Infinity;
  clearTimeout(timer);
  if (untilSlow > 0 && waiting.length) timer = setTimeout(changed, untilSlow + 1);

  const parts = failed().length ? failure(failed()) : [];
  if (untilSlow <= 0) parts.push(make("p", {}, make("b", {}, `Not stored yet: ${verdictsIn(waiting)}.`), " The server is slow to answer. Keep this page open."));
  if (page.fault && !parts.length) parts.push(make("p", {}, `This page may be out of date. ${page.fault.message}`, ...signIn(page.fault)));
  if (page.news) parts.push(make("p", {}, page.news));
  // A screen reader repeats what is replaced, and a button that is replaced loses its click.
  if (parts.map((part) => part.textContent).join("") !== notice.textContent) notice.replaceChildren(...parts);
  notice.hidden = !parts.length;
  notice.classList.toggle("bad", failed().length > 0);

  document.body.toggleAttribute("data-saving", waiting.length > 0);
  for (const name of document.querySelectorAll(".signer, .account summary .clip")) name.textContent = page.name || page.role;
  if (curator) curator.parentNode.hidden = Boolean(page.name);
}

on("change", draw);
