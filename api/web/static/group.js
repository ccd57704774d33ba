// A card with a group of duplicates: which nodes are the same, which one survives, and whose values it keeps.

import { linkFor, verdictOn } from "./state.js";

/** The curator's choices, by the ids of the nodes. `values` has, for a property, the node whose value was picked. */
function choicesOf(card) {
  const nodes = JSON.parse(card.element.dataset.nodes);
  return (card.choices ??= { nodes, survivor: nodes[0], others: new Set(), values: new Map() });
}

const same = ({ nodes, others }) => nodes.filter((node) => !others.has(node));
const inputs = (card, role) => [...card.element.querySelectorAll(`input[data-role=${role}]`)];

/** The node whose value of a property stays: the one that was picked, else the survivor, else the first with one. */
function keeper(card, key) {
  const choices = choicesOf(card);
  const holders = inputs(card, "value").filter((input) => input.dataset.key === key).map((input) => input.value);
  return [choices.values.get(key), choices.survivor, ...holders].find((node) => holders.includes(node) && !choices.others.has(node));
}

export function choose(card, { dataset, value: node, checked }) {
  const choices = choicesOf(card);
  if (dataset.role === "survivor") choices.survivor = node;
  if (dataset.role === "value") choices.values.set(dataset.key, node);
  if (dataset.role === "member") choices.others[checked ? "delete" : "add"](node);
  if (choices.others.has(choices.survivor)) [choices.survivor] = same(choices);
}

export function drawGroup(card) {
  const choices = choicesOf(card);
  for (const input of card.element.querySelectorAll("input")) {
    const { role, key } = input.dataset;
    const isOther = choices.others.has(input.value);
    if (role === "member") {
      input.checked = !isOther;
      input.disabled = !isOther && same(choices).length <= 2;
    } else {
      input.checked = input.value === (role === "survivor" ? choices.survivor : keeper(card, key));
      input.disabled = isOther;
    }
  }
  for (const cell of card.element.querySelectorAll("[data-node]")) cell.classList.toggle("other", choices.others.has(cell.dataset.node));
}

/** "Different" and "Unsure" are about every pair. The other actions say that the unticked nodes are different. */
export function groupVerdicts(card, action) {
  const { note, links } = card;
  if (!["merge", "accept"].includes(action)) return links.map((link) => verdictOn(link, action, { note }));
  const choices = choicesOf(card);
  const withOthers = (count) => links.filter(({ source, target }) => choices.others.has(source) + choices.others.has(target) === count);
  const rejections = withOthers(1).map((link) => verdictOn(link, "reject", { note }));
  if (action === "accept") return [...rejections, ...withOthers(0).map((link) => verdictOn(link, action, { note }))];

  const target = choices.survivor;
  const keys = [...new Set(inputs(card, "value").map((input) => input.dataset.key))];
  const merges = same(choices).filter((node) => node !== target).map((source) => {
    const proposed = links.find((link) => [source, target].every((node) => [link.source, link.target].includes(node)));
    const link = proposed ?? linkFor({ source, type: links[0].type, target, kind: links[0].kind });
    return verdictOn(link, action, { source, target, note, keep_source: keys.filter((key) => keeper(card, key) === source) });
  });
  return [...rejections, ...merges];
}
