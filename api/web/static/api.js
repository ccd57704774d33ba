// Requests to the HTTP API, and telling the user when one fails.

export const graphApi = document.body.dataset.api;

/** The URL of a route of the HTTP API, such as "/session". A proxy may serve everything under a sub-path. */
export const api = (path) => `${document.body.dataset.root ?? ""}/api/v1${path}`;

/** The answer's JSON. Throws an error with the problem's detail and its `status`. */
export async function request(method, url, body) {
  const text = body && JSON.stringify(body);
  let response;
  try {
    // A short write is sent to its end even if the page is left.
    const keepalive = text?.length < 10_000;
    response = await fetch(url, { method, body: text, keepalive, headers: { "Content-Type": "application/json" } });
  } catch {
    throw new Error("The server does not answer: is `graphlode serve` still running?");
  }
  const answer = await response.json().catch(() => ({}));
  if (response.ok) return answer;
  const error = new Error(answer.detail ?? `The server answered with status ${response.status}.`);
  throw Object.assign(error, { status: response.status });
}

/** Show a message at the top of the page; an empty one hides it. */
export function warn(message) {
  const alert = document.getElementById("alert");
  alert.textContent = message;
  alert.hidden = !message;
}

/** Whether a key press is meant for the page, and not for a field or the browser. */
export function isShortcut(event) {
  const typing = event.target.matches("input:not([type=checkbox]), select, textarea");
  return !(typing || event.ctrlKey || event.metaKey || event.altKey || event.repeat);
}

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export function showState(badge, state) {
  badge.dataset.state = badge.textContent = state;
}
