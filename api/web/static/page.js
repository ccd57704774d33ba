// What every page does: local times, menus, copying, suggestions and the key for search.

import { graphApi, isShortcut, request } from "./api.js";

const all = (selector) => document.querySelectorAll(selector);

for (const time of all("time")) {
  time.textContent = new Date(time.dateTime).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
}

for (const form of all("form[data-submits]")) {
  form.addEventListener("change", ({ target }) => target.matches("select") && form.requestSubmit());
  // A page that comes back from the history must show the filters that it was made with.
  form.autocomplete = "off";
  addEventListener("pageshow", ({ persisted }) => persisted && form.reset());
}

const narrow = matchMedia("(max-width: 860px)");
const fold = () => all("[data-folds]").forEach((details) => (details.open = !narrow.matches));
narrow.addEventListener("change", fold);
addEventListener("pageshow", fold);
fold();

addEventListener("click", ({ target }) => {
  for (const menu of all(".menu[open]")) menu.open = menu.contains(target);
});

addEventListener("keydown", (event) => {
  const find = document.getElementById("find");
  if (event.key === "/" && find && isShortcut(event)) {
    event.preventDefault();
    find.focus();
  } else if (event.key === "Escape") {
    for (const menu of all(".menu[open]")) menu.open = false;
    document.activeElement.blur();
  }
});

for (const button of all("[data-copy]")) {
  button.addEventListener("click", async () => {
    const text = document.getElementById(button.dataset.copy);
    try {
      await navigator.clipboard.writeText(text.textContent);
      button.textContent = "Copied";
    } catch {
      // Browsers offer the clipboard only on loopback and over HTTPS.
      getSelection().selectAllChildren(text);
      button.textContent = "Now press Ctrl-C";
    }
  });
}

for (const [number, input] of all("[data-suggests], #find").entries()) {
  const list = document.body.appendChild(document.createElement("datalist"));
  list.id = `suggestions-${number}`;
  input.setAttribute("list", list.id);
  input.autocomplete = "off";
  input.addEventListener("input", async () => {
    const q = input.value;
    if (q.length < 2) return list.replaceChildren();
    const found = await request("GET", `${graphApi}/nodes?${new URLSearchParams({ q, limit: 8 })}`).catch(() => null);
    if (found && q === input.value) list.replaceChildren(...found.items.map((node) => new Option(node.name, node.name)));
  });
}
