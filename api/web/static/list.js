// Deciding on several links of the list at once: all of them, or none.

import { counted } from "./api.js";
import { rows, selected, tick } from "./selection.js";
import { changed, curatorName, expectedState, mayDecide, on, take, unsent, verdictOn } from "./state.js";
import { drawLink, kinds } from "./status.js";
import { keepInStep, server } from "./sync.js";

const buttons = document.querySelectorAll("#list [data-action]");
const dialog = document.getElementById("confirm");
const { runs } = server;
// A merge moves the proposals of a node to its survivor, and their rows then name the wrong node.
const listed = new Map(rows.map(({ link }) => [link, String(link.ends)]));
const hasMoved = (link) => link.status === "open" && listed.get(link) !== String(link.ends);
let last; // The last step, whose links stay ticked until it is stored.

/** The selected links that an action applies to. */
function linksFor(action) {
  if (action === "undo") return selected().filter((link) => expectedState(link).entry);
  const links = selected().filter((link) => kinds[link.kind].buttons[action] && !["merged", "orphaned"].includes(link.status) && !hasMoved(link));
  return action === "merge" ? mergeable(links) : links;
}

/** A node that is merged away can take part in no later merge. Merges into a group's survivor go first. */
function mergeable(links) {
  const [sources, gone] = [new Set(links.map((link) => link.source)), new Set()];
  return links
    .toSorted((a, b) => sources.has(a.target) - sources.has(b.target))
    .filter(({ source, target }) => !gone.has(source) && !gone.has(target) && gone.add(source));
}

/** What an action would do to the data, such as "adds 36, removes 11". */
function effects(action, links) {
  const counts = new Map();
  for (const link of links.filter((link) => action !== "accept" || link.status !== "accepted")) {
    const effect = kinds[link.kind].effects[action];
    if (effect) counts.set(effect, (counts.get(effect) ?? 0) + 1);
  }
  return [...counts].sort().map(([effect, count]) => `${effect} ${count}`).join(", ");
}

/** Asks first if the step takes something out of the data, or touches a colleague's verdict. */
function decide(button) {
  const { action } = button.dataset;
  const links = linksFor(action);
  const verdicts = (action === "undo" ? links.toReversed() : links).map((link) => verdictOn(link, action));
  const theirs = links.filter((link) => link.entry && link.curator !== curatorName());
  const effect = effects(action, links);
  const go = () => (last = take(action, verdicts, { links: selected() }));
  if (!theirs.length && !/removes|merges/.test(effect)) return go();
  const names = [...new Set(theirs.map((link) => link.curator))].join(", ");
  const passed = selected().length - links.length;
  const sentences = [
    effect && (action === "merge" ? `This merges ${counted(links.length, "node")}, each into the second node of its pair.` : `This ${effect}.`),
    passed && `It passes over ${passed} of the selected rows, to which it does not apply.`,
    theirs.length && `It ${action === "undo" ? "takes back" : "overrules"} ${counted(theirs.length, "verdict")} of ${names}.`,
  ];
  dialog.querySelector("h2").textContent = `${button.textContent} ${counted(links.length, action === "merge" ? "pair" : "link")}?`;
  dialog.querySelector("p").textContent = sentences.filter(Boolean).join(" ");
  dialog.querySelector("[value=yes]").onclick = go;
  dialog.showModal();
}

function draw() {
  if (last?.state === "stored") {
    const { links } = last;
    last = undefined;
    return tick(links, false);
  }
  for (const { element, link } of rows) drawLink(element, link);
  for (const button of buttons) button.disabled = !mayDecide() || unsent().length > 0 || !linksFor(button.dataset.action).length;
  const effect = effects("accept", linksFor("accept"));
  const summary = document.getElementById("effects");
  if (summary) summary.textContent = effect && `Accepting ${effect}.`;
  document.getElementById("outdated").hidden = runs === server.runs && !rows.some((row) => hasMoved(row.link));
}

for (const button of buttons) button.addEventListener("click", () => decide(button));
on("change", draw);
keepInStep(() => rows.map((row) => row.link));
changed();
