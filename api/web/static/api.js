// Requests to the HTTP API, and telling the user when one fails.

export const graphApi = document.body.dataset.api;

/** The URL of a route of the HTTP API, such as "/session". A proxy may serve everything under a sub-path. */
export const api = (path) => `${document.body.dataset.root ?? ""}/api/v1${path}`;

/**
 * The answer's JSON, or `{ html }`. Throws an error with the problem's detail and its `status`.
 * The error has no `status` if the answer did not arrive, or not whole, or not within `patience` milliseconds.
 */
export async function request(method, url, body, patience) {
  const text = body && JSON.stringify(body);
  let response, answer;
  try {
    response = await fetch(url, {
      method,
      body: text,
      headers: { "Content-Type": "application/json", Accept: "application/json" },
      keepalive: text?.length < 10_000, // A short write is sent to its end even if the page is left.
      signal: patience && AbortSignal.timeout(patience),
    });
    if (response.status === 204) return {};
    if (response.ok) return response.headers.get("Content-Type").includes("html") ? { html: await response.text() } : await response.json();
    answer = await response.json().catch(() => ({}));
  } catch (error) {
    if (error.name === "TimeoutError") throw new Error(`The server gave no answer in ${patience / 1000} seconds.`);
    throw new Error("The server does not answer: is `graphlode serve` still running?");
  }
  const signedOut = response.status === 401 && !url.endsWith("/session");
  const detail = signedOut ? "Your sign-in has ended: sign in again." : answer.detail;
  throw Object.assign(new Error(detail ?? `The server answered with status ${response.status}.`), { status: response.status });
}

/** Show a message at the top of the page; an empty one hides it. */
export function warn(message) {
  const alert = document.getElementById("alert");
  alert.textContent = message;
  alert.hidden = !message;
}

/** A new element with some properties and children. Text stays text. */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** The elements of some HTML that the server has rendered. */
export const parsed = (html) => [...new DOMParser().parseFromString(html, "text/html").body.children];

export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** Whether a key press is meant for the page, and not for a field or the browser. */
export function isShortcut(event) {
  const typing = event.target.matches("input:not([type=checkbox], [type=radio]), select, textarea");
  return !(typing || event.ctrlKey || event.metaKey || event.altKey || event.repeat);
}

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export function showState(badge, state) {
  badge.dataset.state = badge.textContent = state;
}
