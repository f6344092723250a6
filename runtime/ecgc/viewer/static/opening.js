// This module lists and uploads files, and opens one as a recording.

import { get, post, remove, upload } from "./api.js";
import { alertOf, byId, fill, link, make, option } from "./dom.js";
import { set, state } from "./state.js";
import { megabytes, number, sentence, span } from "./formatting.js";

const MAX_AT_FIRST = 16;
const TITLES = { rate_hz: "Sampling rate, Hz", unit: "Unit of the values" };
let folder = "";

export function showStart(isShown) {
  byId("start").hidden = !isShown;
  byId("workspace").hidden = byId("show-download").hidden = isShown;
  byId("show-files").hidden = !state.recording;
  byId("show-files").textContent = isShown ? "Back to the ECG" : "Files";
  if (isShown) set({ playing: false });
}

function showTitle({ patient_name, patient, acquisition, name, num_samples, rate_hz, factor }) {
  const facts = [
    patient.id && `ID ${patient.id}`,
    patient.birth_date ? `born ${patient.birth_date}` : patient.age_years != null && `${number(patient.age_years, 1)} years`,
    patient.sex,
    acquisition.date && `recorded ${acquisition.date} ${acquisition.time?.slice(0, 5) ?? ""}`,
    `${span(num_samples / rate_hz)} at ${number(rate_hz, 1)} Hz`,
    factor !== 1 && `recalibrated × ${factor}`,
    patient_name && name,
  ];
  byId("who").textContent = patient_name || name;
  byId("what").textContent = facts.filter(Boolean).join(" · ");
}

export async function show(recording, view = null) {
  const old = state.recording;
  const ecg = recording.leads.flatMap((lead, row) => (lead.ecg ? [row] : [])).slice(0, MAX_AT_FIRST);
  const fresh = { rows: ecg, columns: ecg.length > 7 ? 2 : 1, start: 0, speed: 25, gain: 10, notes: [] };
  showTitle(recording);
  showStart(false);
  set({ recording, findings: null, playing: false, tool: "pan", calipers: null, averaged: null, ...(view ?? fresh) });
  showStart(false);
  if (!view) byId("paper").focus({ focusVisible: false });
  // Requests for the old one may still be under way.
  if (old) setTimeout(() => remove(`recordings/${old.id}`).catch(() => {}), 3000);
  const status = Object.assign(byId("analysing"), { hidden: false, textContent: "Analysing…" });
  try {
    while (recording === state.recording) {
      const findings = await get(`recordings/${recording.id}/findings`);
      if (recording !== state.recording) return;
      if (!findings.progress) return (status.hidden = true), set({ findings });
      const [task, share] = findings.progress;
      status.textContent = `${sentence(task)}…${share ? ` ${number(100 * share)}%` : ""}`;
    }
  } catch (error) {
    if (recording === state.recording) status.textContent = `No analysis: ${error.message}`;
  }
}

function showProgress(task, share) {
  const [words, bar] = byId("uploading").children;
  [byId("uploading").hidden, words.textContent] = [!task, task];
  if (share === undefined) bar.removeAttribute("value");
  else bar.value = share;
}

export async function open(choice) {
  if (state.notes.length && !confirm("Your notes on the open ECG will be gone. Go on?")) return;
  const slow = setTimeout(() => showProgress("Opening"), 300);
  try {
    const recording = await post("recordings", choice);
    alertOf(null);
    show(recording);
  } catch (error) {
    if (error.answer?.ask) ask(choice, error.answer, error.message);
    else alertOf(`${choice.path ?? "The demo"} cannot be opened: ${error.message}`, () => ask(choice, { ask: [] }, ""));
  } finally {
    clearTimeout(slow);
    showProgress(null);
  }
}

function ask(choice, { format = "raw", ask: wanted }, why) {
  const formats = fill(byId("ask-format"), state.about.formats.map(({ name, title }) => option(name, title)));
  const showFields = () => {
    const offered = state.about.formats.find(({ name }) => name === formats.value).read_options;
    const isWanted = ({ name, required }) => required || wanted.includes(name) || choice.options?.[name];
    const field = ({ name, doc, choices, required }) => {
      const input = choices.length ? make("select", {}, ["", ...choices].map((each) => option(each))) : make("input");
      Object.assign(input, { name, required, value: choice.options?.[name] ?? "" });
      return make("label", {}, `${TITLES[name] ?? sentence(name)} `, input, make("small", {}, doc));
    };
    fill(byId("ask-fields"), offered.filter(isWanted).map(field));
    fill(byId("ask-more"), offered.filter((each) => !isWanted(each)).map(field));
  };
  Object.assign(formats, { value: format, onchange: showFields });
  showFields();
  // A bad value needs its message. For one that is lacking, the fields say all.
  byId("ask-why").textContent = choice.options || !wanted.length ? why : `${choice.path} does not say all that is needed.`;
  byId("ask").onsubmit = (event) => {
    event.preventDefault();
    byId("ask").close();
    open({ ...choice, format: formats.value, options: Object.fromEntries(new FormData(event.target)) });
  };
  byId("ask").showModal();
  byId("ask-fields").querySelector("[name]")?.focus();
}

export async function listUploads() {
  const { uploads, free_bytes } = await get("uploads");
  const discard = (id) => make("button", { onclick: () => remove(`uploads/${id}`).then(listUploads) }, "Remove");
  const lines = Object.entries(uploads).flatMap(([id, names]) => names.map((path, n) => make("li", {}, link(path, () => open({ upload: id, path })), !n && discard(id))));
  fill(byId("uploads").querySelector("ul"), lines);
  byId("uploads").hidden = !lines.length;
  return { uploads, free_bytes };
}

export async function listServed(path = folder) {
  const containing = (byId("containing").value = path === folder ? byId("containing").value : "");
  const { folders, files, more } = await get("files", { path, containing });
  if (containing !== byId("containing").value) return;
  folder = path;
  const inside = (name) => (path ? `${path}/${name}` : name);
  const lines = [
    path && link("↑ Up", () => listServed(path.split("/").slice(0, -1).join("/"))),
    ...folders.map((name) => link(`${name}/`, () => listServed(inside(name)))),
    ...files.map((name) => link(name, () => open({ path: inside(name) }))),
    more > 0 && "There are more; filter by name to find them.",
  ];
  byId("served").hidden = false;
  byId("served").querySelector("h2").textContent = `${state.about.served.name}/${path}`;
  fill(byId("served").querySelector("ul"), lines.filter(Boolean).map((line) => make("li", {}, line)));
}

async function send(files) {
  if (!files.length) return;
  const total = files.reduce((sum, file) => sum + file.size, 0);
  let id = null;
  try {
    const { free_bytes } = await listUploads();
    if (total > free_bytes) throw new Error(`That is ${megabytes(total)}, and ${megabytes(free_bytes)} are free. Remove uploads under Files, or serve the file from its folder.`);
    showProgress("Uploading", 0);
    ({ id } = await post("uploads"));
    let done = 0;
    for (const file of files) {
      await upload(id, file, (sent) => showProgress("Uploading", (done + sent) / (total || 1)));
      done += file.size;
    }
    const [path = files[0].name, ...others] = (await listUploads()).uploads[id];
    if (others.length) showStart(true);
    else await open({ upload: id, path });
  } catch (error) {
    alertOf(error.message);
    if (id) remove(`uploads/${id}`).catch(() => {});
  } finally {
    showProgress(null);
  }
}

byId("choose").onclick = () => byId("picker").click();
byId("picker").onchange = ({ target }) => send([...target.files]).finally(() => (target.value = ""));
byId("demo").onclick = () => open({});
byId("containing").oninput = () => listServed();
byId("show-files").onclick = () => showStart(byId("start").hidden);
for (const kind of ["dragover", "dragleave", "drop"]) {
  addEventListener(kind, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", kind === "dragover");
    if (kind === "drop") send([...event.dataTransfer.files]);
  });
}
