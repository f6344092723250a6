// This module runs the controls above and below the paper.

import { alertOf, byId, fill, make, option } from "./dom.js";
import { MM, moveTo, secondsShown, showRange, zoomTo } from "./geometry.js";
import { duration, on, set, state } from "./state.js";
import { clock, number, secondsOf } from "./formatting.js";

export const SPEEDS = [5, 10, 12.5, 25, 50, 100, 200, 400, 800];
export const GAINS = [1, 2.5, 5, 10, 20, 40, 80];
const MAX_LEADS = 64;
const HINTS = {
  pan: "Drag to pan, and turn the wheel to zoom. Arrow keys, + and − do the same; About lists all keys.",
  calipers: "Drag from one point to another to measure time, rate and height.",
  note: "Click the moment that the note is about.",
};

export const step = (screens) => moveTo(state.start + screens * 0.9 * secondsShown());

function showLeads() {
  const choose = (row, isChosen) => set({ rows: state.recording.leads.map((_, n) => n).filter((n) => (n === row ? isChosen : state.rows.includes(n))).slice(0, MAX_LEADS) });
  const boxOf = (row) => make("input", { type: "checkbox", onchange: (event) => choose(row, event.target.checked) });
  fill(byId("leads"), state.recording?.leads.map((lead, row) => make("label", {}, boxOf(row), ` ${lead.name}`)));
}

function showSettings() {
  if (!state.recording) return;
  byId("leads").querySelectorAll("input").forEach((box, row) => (box.checked = state.rows.includes(row)));
  const speeds = [...new Set([...SPEEDS, state.speed])].sort((a, b) => a - b);
  fill(byId("speed"), speeds.map((speed) => option(speed, `${+speed.toPrecision(3)} mm/s`))).value = state.speed;
  for (const name of ["gain", "columns"]) byId(name).value = state[name];
  for (const name of ["waves", "labels", "annotations"]) byId(name).checked = state[name];
  byId("beat-marks").value = state.beatMarks;
  byId("columns").hidden = state.rows.length < 2;
  byId("lead-menu").hidden = state.recording.leads.length < 2;
  byId("annotations-label").hidden = !state.recording.num_annotations;
  byId("filter-summary").textContent = Object.values(state.filters).some(Boolean) ? "Filters on" : "Filters";
  byId("play").textContent = state.playing ? "Pause" : "Play";
  byId("hint").textContent = HINTS[(byId("paper").dataset.tool = state.tool)];
  for (const button of document.querySelectorAll("button[data-tool]")) button.setAttribute("aria-pressed", button.dataset.tool === state.tool);
  for (const control of document.querySelectorAll("[data-needs=beats]")) control.hidden = !state.findings?.num_beats;
}

function showRangeInView() {
  if (!state.recording) return;
  const ends = [state.start, Math.min(state.start + secondsShown(), duration())];
  const said = ends.map((at) => (byId("go-unit").value === "time" ? clock(at, 2) : Math.round(at * state.recording.rate_hz)));
  [byId("from").value, byId("to").value] = said;
}

function showCalipers() {
  const { from, to, fromY, toY } = state.calipers ?? {};
  const seconds = Math.abs(to - from);
  const parts = [`${number(1000 * seconds)} ms`, seconds >= 0.15 && `${number(60 / seconds)}/min`, fromY !== toY && `${number((fromY - toY) / MM / state.gain, 2)} mV`];
  byId("readout").value = state.calipers ? parts.filter(Boolean).join(" · ") : "";
}

function go(event) {
  event.preventDefault();
  const read = (text) => (byId("go-unit").value === "time" ? secondsOf(text) : /^\s*\d+\s*$/.test(text) ? text / state.recording.rate_hz : NaN);
  const ends = [byId("from").value, byId("to").value].filter((text) => text.trim()).map(read);
  if (!ends.length || ends.some(Number.isNaN)) return alertOf("Give times like 90 or 1:30, or whole numbers of samples.");
  if (Math.min(...ends) >= duration()) return alertOf(`The recording ends at ${clock(duration(), 2)}, after ${state.recording.num_samples} samples.`);
  alertOf(null);
  showRange(ends[0], ends.at(-1));
  showRangeInView();
}

let frame = 0;
function play() {
  cancelAnimationFrame(frame);
  if (!state.playing) return;
  const isAtEnd = () => state.start >= duration() - secondsShown() - 1e-6;
  if (isAtEnd()) moveTo(0);
  let last = performance.now();
  const advance = () => {
    const now = performance.now();
    moveTo(state.start + Math.min(now - last, 250) / 1000);
    last = now;
    if (isAtEnd()) set({ playing: false });
    else frame = requestAnimationFrame(advance);
  };
  frame = requestAnimationFrame(advance);
}

fill(byId("gain"), GAINS.map((gain) => option(gain, `${gain} mm/mV`)));
for (const name of ["gain", "columns"]) byId(name).onchange = (event) => set({ [name]: +event.target.value });
for (const name of ["waves", "labels", "annotations"]) byId(name).onchange = (event) => set({ [name]: event.target.checked });
for (const name of Object.keys(state.filters)) {
  byId(name).onchange = ({ target }) => set({ filters: { ...state.filters, [name]: target.type === "checkbox" ? target.checked : +target.value } });
}
for (const button of document.querySelectorAll("button[data-tool]")) button.onclick = () => set({ tool: button.dataset.tool, calipers: null });
for (const menu of document.querySelectorAll(".menu")) {
  addEventListener("pointerdown", (event) => (menu.open &&= menu.contains(event.target)));
  addEventListener("focusin", (event) => (menu.open &&= menu.contains(event.target)));
  menu.onkeydown = (event) => event.key === "Escape" && ((menu.open = false), menu.querySelector("summary").focus());
}
byId("speed").onchange = (event) => zoomTo(+event.target.value, state.start);
byId("beat-marks").onchange = (event) => set({ beatMarks: event.target.value });
byId("all-leads").onclick = () => set({ rows: state.recording.leads.slice(0, MAX_LEADS).map((_, row) => row) });
byId("one-lead").onclick = () => set({ rows: [Math.max(state.recording.leads.findIndex((lead) => lead.name === "II"), 0)] });
byId("back").onclick = () => step(-1);
byId("forward").onclick = () => step(1);
byId("play").onclick = () => set({ playing: !state.playing });
byId("go").onsubmit = go;
byId("go-unit").onchange = showRangeInView;

on("recording", showLeads);
on("recording findings rows columns speed gain filters tool playing beatMarks waves labels annotations", showSettings);
on("rows columns look", () => state.recording && moveTo(state.start));
on("recording rows columns start speed", showRangeInView);
on("look", () => byId("go").contains(document.activeElement) || showRangeInView());
on("calipers gain", showCalipers);
on("playing", play);
