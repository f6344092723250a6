// This module runs the download dialog. The file is made first, so that its losses can be read before it is saved.

import { post } from "./api.js";
import { byId, fill, make, option } from "./dom.js";
import { secondsShown } from "./geometry.js";
import { duration, state } from "./state.js";
import { megabytes } from "./formatting.js";

const form = byId("download").querySelector("form");
const PAPER = { pdf: "PDF", svg: "SVG", png: "PNG" };
const TABLES = { beats: "Beats and waves (CSV)", rr: "RR intervals (text)", measurements: "Measurements and probabilities (CSV)" };
const LONG_S = 600;
let latest = 0;

async function prepare() {
  const { to, part, layout, paper, anonymize, keep_age_and_sex } = form.elements;
  const kind = to.value in PAPER ? "paper" : to.value in TABLES || to.value === "notes" ? "table" : "signal";
  const traits = [kind, anonymize.checked && kind !== "table" && "anonymous"];
  for (const label of form.querySelectorAll("[data-for]")) label.hidden = !label.dataset.for.split(" ").some((trait) => traits.includes(trait));
  const request = { to: to.value, layout: layout.value, paper: paper.value, anonymize: anonymize.checked, keep_age_and_sex: keep_age_and_sex.checked, notes: state.notes };
  if (part.value === "screen") Object.assign(request, { start_s: state.start, duration_s: secondsShown() });
  const turn = ++latest;
  byId("save").hidden = true;
  fill(byId("losses"), "Preparing…");
  try {
    const { id, name, size, losses } = await post(`recordings/${state.recording.id}/exports`, request);
    if (turn !== latest) return;
    const privacy = traits[1] && make("p", {}, "Names, ids, dates, places and comments are left out, and statements are scrubbed.");
    const lost = [make("p", { className: "warn" }, "This file cannot hold everything:"), make("ul", {}, losses.map((loss) => make("li", {}, loss)))];
    fill(byId("losses"), privacy, losses.length ? lost : kind === "signal" && make("p", {}, privacy ? "Nothing else is lost." : "Nothing is lost."));
    Object.assign(byId("save"), { hidden: false, href: `api/exports/${id}`, textContent: `Save ${name} (${megabytes(size)})` });
  } catch (error) {
    if (turn === latest) fill(byId("losses"), make("p", { className: "warn" }, error.message));
  }
}

export function offerDownload(to = form.elements.to.value || "pdf") {
  const group = (label, titles) => make("optgroup", { label }, Object.entries(titles).map(([name, title]) => option(name, title)));
  const formats = Object.fromEntries(state.about.formats.map(({ name, title }) => [name, title]));
  const results = { ...(state.findings && TABLES), ...(state.notes.length && { notes: "Your notes (WFDB annotations)" }) };
  fill(form.elements.to, group("ECG paper", PAPER), group("Recording", formats), Object.keys(results).length > 0 && group("Results", results)).value = to;
  form.elements.to.value ||= "pdf";
  if (!form.elements.layout.length) fill(form.elements.layout, state.about.layouts.map((layout) => option(layout)));
  form.elements.part.value = duration() > LONG_S ? "screen" : "all";
  byId("download").showModal();
  prepare();
}

form.onchange = prepare;
form.onsubmit = (event) => event.preventDefault();
byId("show-download").onclick = () => offerDownload();
