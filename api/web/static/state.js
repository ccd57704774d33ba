// All that a curator's page knows. Everything on it is drawn from here, and nothing is read back from it.
//
// A link holds what the server last said of it: its `status`, its `version`, and the `entry` and `curator`
// of the verdict that stands. A step is one action of the curator, on one link or several. It is "unsent"
// until the server answers, and then "stored" or "failed". Steps are sent in the order that they were taken.

import { api, graphApi, request, sleep } from "./api.js";

const PATIENCE_MS = 30_000;
const ATTEMPTS = 3;
const RESEND_MS = 500;
// With these the server says that the step itself is at fault, so it is no use to send it again.
const REFUSALS = [404, 409, 413, 422];
const STATUS = { accept: "accepted", replace: "accepted", merge: "merged", reject: "rejected", unsure: "unsure" };

const links = new Map();
export const steps = [];
/** `news` tells of a change that the curator did not make, and `fault` why the page may be out of date. */
export const page = { name: document.body.dataset.name ?? "", role: document.body.dataset.role, news: "", fault: null };

const events = new EventTarget();
/** "change" asks for drawing, and "answer" comes when the server has answered every step. */
export const on = (event, listener) => events.addEventListener(event, listener);
export const changed = () => events.dispatchEvent(new Event("change"));

export function tell(news) {
  page.news = news;
  queueMicrotask(changed);
}

export const isUndone = (step) => step.undo && step.undo.state !== "failed";
export const mayDecide = () => page.role !== "reader";
export const unsent = (among = steps) => among.filter((step) => step.state === "unsent");
export const failed = (among = steps) => among.filter((step) => step.state === "failed" && !step.dismissed);

/** The link of that description. Runs that propose the same link share it. */
export function linkFor({ state, key, ...description }, asked = 0) {
  key ??= JSON.stringify([description.source, description.type, description.target, description.kind]);
  if (!links.has(key)) links.set(key, { key, status: "open", steps: [], known: 0 });
  const link = Object.assign(links.get(key), description);
  if (state) learn(link, state, asked);
  return link;
}

export const linkOf = (element, asked) => linkFor(JSON.parse(element.dataset.link), asked);

/** Take in what the server said of a link, when it was `asked`. A step that has failed may prove to be stored. */
export function learn(link, { entries, ...state }, asked) {
  if (asked < link.known || unsent(link.steps).length) return;
  Object.assign(link, state, { known: asked });
  for (const step of link.steps) {
    const arrived = step.verdicts.some(({ body }) => entries.includes(body.entry));
    if (step.state === "failed" && arrived) Object.assign(step, { state: "stored", dismissed: false, closed: false });
  }
}

/** The state that a link will have once all is sent. */
export function expectedState(link) {
  const verdicts = unsent(link.steps).flatMap((step) => step.verdicts.filter((verdict) => verdict.link === link));
  const { status, entry, curator, replaced, version } = link;
  return { status, entry, curator, replaced, ...verdicts.at(-1)?.after, version: version + verdicts.length, unsent: verdicts.length > 0 };
}

/** The name that verdicts are stored under. Only without a named token does the page have a field for it. */
export const curatorName = () => page.name || document.getElementById("curator")?.value.trim() || "anonymous";

/**
 * A verdict on a link. It names the version that the curator has seen, so it overwrites no other.
 * An undo names the entry that it takes back, and so takes back no other. `more` are further keys of the request.
 */
export function verdictOn(link, verdict, more = {}) {
  const { source, type, target, kind, score, reason } = link;
  // A decision outlives the run that proposed its link.
  const id = (verdict === "undo" && link.decision) || link.id;
  const before = expectedState(link);
  const aim = verdict === "undo" ? { undoes: before.entry } : { kind, score, reason, expected: link.version === undefined ? before.status : before.version };
  const body = { source, type, target, id, verdict, curator: curatorName(), ...aim, ...more };
  body.entry = earlierEntry(link, body) ?? newId();
  const undone = link.steps.flatMap((step) => step.verdicts).find((other) => other.body.entry === body.undoes);
  const after = verdict === "undo"
    ? { status: "open", entry: null, replaced: false, ...undone?.before }
    : { status: STATUS[verdict], entry: body.entry, curator: body.curator, replaced: verdict === "replace" };
  return { link, body, before, after };
}

// `crypto.randomUUID` is not there on a page that is served without HTTPS.
const newId = () => Array.from(crypto.getRandomValues(new BigUint64Array(2)), (part) => part.toString(16).padStart(16, "0")).join("");

/** The same verdict keeps its id, because the server may have stored it although no answer came. */
function earlierEntry(link, body) {
  const same = (other) => JSON.stringify({ ...other.body, entry: undefined, id: body.id }) === JSON.stringify(body);
  return failed(link.steps).flatMap((step) => step.verdicts).find(same)?.body.entry;
}

/**
 * Take a step, which is stored whole or not at all. `about` may name the `links` that it settles, if those are
 * more than it has verdicts on, and whatever else the page wants to remember. Without verdicts it stores nothing.
 */
export function take(action, verdicts, about = {}) {
  const settled = [...new Set([...(about.links ?? []), ...verdicts.map((verdict) => verdict.link)])];
  const step = { ...about, action, verdicts, links: settled, state: "stored", signer: page.name };
  for (const link of settled) {
    if (verdicts.length) for (const earlier of failed(link.steps)) earlier.dismissed = true;
    link.steps.push(step);
  }
  steps.push(step);
  page.news = "";
  submit(verdicts.length ? [step] : []);
  return step;
}

export const resendable = () => failed().filter((step) => !step.refused);

/** Send steps, or send them again, under the name that the page shows now. */
export function submit(some) {
  for (const step of some) Object.assign(step, { state: "unsent", signer: page.name, since: performance.now() });
  changed();
  send();
}

export function dismiss(some) {
  for (const step of some) step.dismissed = true;
  changed();
}

let sending = false;

async function send() {
  if (sending || !unsent().length) return;
  sending = true;
  for (let step; ([step] = unsent()) && step; changed()) {
    try {
      const { decisions } = await post(step);
      step.verdicts.forEach(({ link }, place) => store(link, decisions[place]));
      step.state = "stored";
    } catch (error) {
      if (error.status === 403) await checkCaller().catch(() => {});
      fail(step, error);
    }
  }
  sending = false;
  events.dispatchEvent(new Event("answer"));
}

/** The server stores an entry's id only once, so a step whose answer was lost can be sent again. */
async function post(step) {
  const body = { decisions: step.verdicts.map((verdict) => verdict.body), signed_in_as: step.signer };
  for (let attempt = 1; ; attempt += 1) {
    try {
      return await request("POST", `${graphApi}/decisions/batch`, body, PATIENCE_MS);
    } catch (error) {
      if (error.status || attempt === ATTEMPTS) throw error;
      await sleep(RESEND_MS);
    }
  }
}

function store(link, { id, kind, status, version, entry, curator, replacement }) {
  // A verdict on adding a link says nothing on removing it, and the other way round.
  const state = kind === link.kind ? { status, entry } : { status: "open", entry: null };
  Object.assign(link, state, { decision: id, version, curator, replaced: Boolean(replacement), known: performance.now() });
}

/** A refusal fails the steps that build on this one. Any other fault would fail all, so they are not tried. */
function fail(step, error) {
  const refused = REFUSALS.includes(error.status);
  for (const other of refused ? new Set(step.links.flatMap((link) => unsent(link.steps))) : unsent()) {
    // The server may have stored the one step that it got, and have failed only to say so.
    Object.assign(other, { state: "failed", error, refused, doubtful: other === step && !(error.status < 500) });
  }
}

/** Another tab may have signed in with another token. */
export async function checkCaller() {
  const { name, role } = await request("GET", api("/me"), undefined, PATIENCE_MS);
  if ((name ?? "") === page.name && role === page.role) return;
  Object.assign(page, { name: name ?? "", role });
  tell(`You are now signed in as ${name ?? "a token without a name"}, with the role ${role}.`);
}

addEventListener("beforeunload", (event) => (unsent().length || resendable().length) && event.preventDefault());
