// Keeping a page in step with the server: colleagues' verdicts, new runs, the tally, and who is signed in.

import { parsed, request } from "./api.js";
import { changed, checkCaller, failed, learn, on, page } from "./state.js";

const PAUSE_MS = 2500;
const PATIENCE_MS = 15_000;
const MOST_LINKS = 100;
// Counting takes longer on a large graph. The page then asks less often, and so keeps the server mostly free.
const REST_PER_WORK = 4;

const tally = document.getElementById("progress");
/** `runs` names the runs that propose links. Both change whenever there may be other links to show. */
export const server = { runs: tally.dataset.runs, tally: "" };

/** Ask about the links that `watched` gives: regularly, and soon after each answer to a verdict. */
export function keepInStep(watched) {
  let timer;
  let busy = false;
  let again = false;
  let rested = 0;

  async function ask() {
    if (document.hidden) return;
    const asked = performance.now();
    [busy, again] = [true, false];
    await refresh([...new Set([...failed().flatMap((step) => step.links), ...watched()])], asked);
    busy = false;
    rested = performance.now() + Math.min(REST_PER_WORK * (performance.now() - asked), 2 * PAUSE_MS);
    schedule(again ? 0 : PAUSE_MS);
  }

  function schedule(milliseconds) {
    again = busy;
    clearTimeout(timer);
    if (!busy) timer = setTimeout(ask, Math.max(milliseconds, rested - performance.now()));
  }

  on("answer", () => schedule(0));
  for (const event of ["focus", "visibilitychange", "pageshow"]) addEventListener(event, () => schedule(0));
  schedule(PAUSE_MS);
}

async function refresh(watched, asked) {
  const links = watched.filter((link) => link.id).slice(0, MOST_LINKS);
  const url = new URL(tally.dataset.url, location.href);
  for (const link of links) url.searchParams.append("link", link.id);
  try {
    const [answer] = await Promise.all([request("GET", url.href, undefined, PATIENCE_MS), checkCaller()]);
    for (const link of links) if (answer.links[link.id]) learn(link, answer.links[link.id], asked);
    if (answer.tally !== server.tally) tally.replaceChildren(...parsed(answer.tally));
    Object.assign(server, { runs: answer.runs, tally: answer.tally });
    page.fault = null;
  } catch (error) {
    page.fault = error;
  }
  changed();
}
