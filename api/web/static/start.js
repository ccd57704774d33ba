// Turning a procedure's form into a job.

import { graphApi, request, warn } from "./api.js";

const form = document.getElementById("start");
const fields = [...form.querySelectorAll("[data-control]")];
const scopes = [...form.querySelectorAll("[data-scope]")];
const keep = document.getElementById("keep-earlier");
const HEADER = /^(left\W+right|source\W+target|from\W+to)$/i;

const split = (text) => text.split(",").map((part) => part.trim()).filter(Boolean);

function pairs(text, name) {
  const lines = text.split("\n").map((line) => line.trim());
  return lines.flatMap((line, place) => {
    if (!line || (place === 0 && HEADER.test(line))) return [];
    const cells = line.split(line.includes("\t") ? "\t" : /[,;]/).map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
    if (cells.length !== 2) throw new Error(`--${name}: line ${place + 1} is not a pair.`);
    return [cells];
  });
}

// Numbers go as text, which the server reads and checks.
const READERS = { choice: (text) => JSON.parse(text), list: (text) => [text], numbers: split, pairs };

function parameters() {
  const given = fields.filter((field) => field.value.trim());
  return Object.fromEntries(
    given.map(({ name, value, checked, dataset: { control } }) => [
      name,
      control === "boolean" ? checked : (READERS[control] ?? String)(value.trim(), name),
    ]),
  );
}

function chosen(field) {
  if (field.matches(".choices")) return [...field.querySelectorAll(":checked")].map((box) => box.value);
  if (field.matches("textarea")) return field.value.split("\n").map((line) => line.trim()).filter(Boolean);
  return field.value || null;
}

const scope = () => Object.fromEntries(scopes.map((field) => [field.dataset.scope, chosen(field)]));

function sayWhatIsReplaced() {
  const state = keep.checked ? "keeping" : scope().among?.length ? "listing" : "replacing";
  for (const text of form.querySelectorAll("[data-when]")) text.hidden = text.dataset.when !== state;
}

/** Show a refusal. The server names a field by its flag on the command line, and the form by its title. */
function refuse(message) {
  const named = [];
  const reworded = message.replace(/(?<![\w-])--([a-z][a-z0-9-]*)/g, (flag, name) => {
    const field = [...fields, ...scopes].find((each) => (each.dataset.scope ?? each.name).replaceAll("_", " ").trim() === name.replaceAll("-", " "));
    if (field) named.push(field);
    return field ? `“${name[0].toUpperCase()}${name.slice(1).replaceAll("-", " ")}”` : flag;
  });
  warn(reworded);
  for (const field of [...fields, ...scopes]) field.ariaInvalid = field === named[0] ? "true" : null;
  if (named.length) reveal(named[0]);
}

function reveal(field) {
  field.closest("details")?.setAttribute("open", "");
  field.focus();
}

form.addEventListener("input", sayWhatIsReplaced);
sayWhatIsReplaced();
form.addEventListener("invalid", ({ target }) => reveal(target), true);

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const misspelt = form.querySelector("[data-problem]:checked");
  if (misspelt) return refuse(misspelt.dataset.problem);
  const button = form.querySelector("button");
  button.disabled = true;
  try {
    await request("POST", `${graphApi}/jobs`, {
      procedure: form.dataset.procedure,
      parameters: parameters(),
      ...scope(),
      keep: keep.checked,
    });
    location.assign(form.dataset.next);
  } catch (error) {
    refuse(error.message);
  }
  button.disabled = false;
});

for (const picker of form.querySelectorAll("[data-fills]")) {
  picker.addEventListener("change", async () => {
    if (picker.files.length) form.elements[picker.dataset.fills].value = await picker.files[0].text();
  });
}
