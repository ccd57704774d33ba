// Signing in and out. Either way the page is read again, now as its new reader may see it.

import { api, request, warn } from "./api.js";

const change = (method, body) =>
  request(method, api("/session"), body).then(
    () => location.reload(),
    (error) => warn(error.message),
  );

document.getElementById("sign-in")?.addEventListener("submit", (event) => {
  event.preventDefault();
  change("POST", { token: event.target.elements.token.value });
});

document.getElementById("sign-out")?.addEventListener("click", () => change("DELETE"));
