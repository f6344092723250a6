// This module draws the strip that shows the whole of a long recording, and where the paper is in it.

import { windowOf } from "./api.js";
import { alertOf, byId, drawingContext } from "./dom.js";
import { moveTo, secondsShown } from "./geometry.js";
import { duration, on, state } from "./state.js";
import { clock, timeStep } from "./formatting.js";

const canvas = byId("overview");
const LONG_S = 30;
let whole = null;

async function load() {
  const { recording } = state;
  whole = null;
  canvas.hidden = !recording || duration() <= LONG_S;
  if (canvas.hidden) return;
  const row = Math.max(recording.leads.findIndex((lead) => lead.name === "II"), state.rows[0]);
  try {
    const found = await windowOf(recording.id, { rows: [row], start: 0, stop: recording.num_samples, columns: 1200 });
    const sorted = found.traces.get(row).filter(Number.isFinite).sort();
    const [low, high] = [0.02, 0.98].map((share) => sorted[Math.floor(share * sorted.length)]);
    if (recording === state.recording) whole = { values: found.traces.get(row), low, high };
    draw();
  } catch (error) {
    if (recording === state.recording) alertOf(error.message);
  }
}

function draw() {
  if (canvas.hidden || !state.recording) return;
  const pen = drawingContext(canvas);
  const x = (seconds) => (seconds / duration()) * pen.width;
  if (whole) {
    const y = (value) => 34 - (24 * (value - whole.low)) / (whole.high - whole.low || 1);
    pen.clipped([0, 6, pen.width, 33], () => pen.line("quiet", 0.7, Array.from(whole.values, (value, n) => [(n / whole.values.length) * pen.width, y(value)])));
  }
  for (const { rhythm, start_s, stop_s } of state.findings?.episodes ?? []) {
    if (rhythm && rhythm !== "sinus") pen.box("odd", 1, x(start_s), 0, Math.max(x(stop_s - start_s), 1), 5);
  }
  const step = timeStep((90 * duration()) / pen.width);
  for (let at = step; x(at) < pen.width - 25; at += step) pen.text("quiet", clock(at), x(at), pen.height - 2, "center", "11px");
  const [left, right] = [x(state.start), x(state.start) + Math.max(x(secondsShown()), 3)];
  pen.box("accent", 0.25, left, 0, right - left, pen.height);
  for (const edge of [left, right]) pen.box("accent", 1, edge - 1, 0, 2, pen.height);
  for (const [name, value] of Object.entries({ max: duration(), now: state.start, text: clock(state.start) })) canvas.setAttribute(`aria-value${name}`, value);
  canvas.setAttribute("aria-busy", !whole);
}

canvas.onpointerdown = canvas.onpointermove = (event) => {
  if (!(event.buttons & 1)) return;
  canvas.setPointerCapture(event.pointerId);
  moveTo((event.offsetX / canvas.clientWidth) * duration() - secondsShown() / 2);
};
canvas.onkeydown = (event) => {
  const share = { ArrowLeft: -0.01, ArrowRight: 0.01, PageUp: -0.1, PageDown: 0.1, Home: -1, End: 1 }[event.key];
  if (!share) return;
  event.preventDefault();
  moveTo(state.start + share * duration());
};

on("recording", load);
on("start speed columns rows findings look", draw);
