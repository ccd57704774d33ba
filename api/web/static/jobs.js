// Following open jobs, and cancelling them. The page is read again when one ends.

import { api, request, showState, sleep, warn } from "./api.js";

const PAUSE_MS = 300;

async function follow(row, url) {
  const progress = row.querySelector("progress");
  for (;;) {
    try {
      const job = await request("GET", url);
      if (!["queued", "running"].includes(job.status)) return location.reload();
      showState(row.querySelector(".status"), job.status);
      if (job.stage) row.querySelector(".stage").textContent = job.stage;
      if (job.progress === null) progress.removeAttribute("value");
      else progress.value = job.progress;
    } catch (error) {
      row.querySelector(".stage").textContent = error.message;
    }
    await sleep(PAUSE_MS);
  }
}

for (const row of document.querySelectorAll("[data-job]")) {
  const url = api(`/jobs/${row.dataset.job}`);
  const cancel = row.querySelector("button");
  cancel?.addEventListener("click", async () => {
    cancel.disabled = true;
    await request("DELETE", url).catch((error) => warn(error.message));
    cancel.disabled = false;
  });
  follow(row, url);
}
