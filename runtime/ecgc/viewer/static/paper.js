// This module fetches the samples that are in view, and draws them on ECG paper.

import { get, windowOf } from "./api.js";
import { alertOf, byId, drawingContext } from "./dom.js";
import { BOTTOM, columnsOf, GUTTER, MM, secondsShown, TOP } from "./geometry.js";
import { drawOver, drawUnder } from "./marks.js";
import { on, state } from "./state.js";
import { clock, number, timeStep } from "./formatting.js";

const canvas = byId("paper");
const MARGIN = 0.08;
const NOTHING = { traces: new Map(), marks: {} };
let shown = NOTHING;
let levels = new Map();
let [isFetching, isStale, isScheduled] = [false, false, false];

export const firstBeatShown = () => shown.marks.first_beat;

// One request is under way at a time, and the next is for wherever the view has got to by then.
async function refresh() {
  redraw();
  isStale = true;
  if (isFetching) return;
  isFetching = true;
  canvas.setAttribute("aria-busy", true);
  while (isStale && state.recording) {
    isStale = false;
    const { recording, rows, filters } = state;
    const [length, rate] = [secondsShown(), recording.rate_hz];
    const start = Math.max(Math.floor((state.start - MARGIN * length) * rate), 0);
    const stop = Math.ceil((state.start + (1 + MARGIN) * length) * rate) + 1;
    const place = { start, stop, columns: Math.min(Math.ceil(columnsOf()[0].width * (1 + 2 * MARGIN) * devicePixelRatio), 8192) };
    try {
      const asked = [rows.length ? windowOf(recording.id, { ...place, rows, ...filters }) : NOTHING, get(`recordings/${recording.id}/marks`, place)];
      const [samples, marks] = await Promise.all(asked);
      if (recording !== state.recording) continue;
      shown = { ...samples, marks };
      level();
      draw();
    } catch (error) {
      if (recording === state.recording) alertOf(error.message);
    }
  }
  isFetching = false;
  canvas.setAttribute("aria-busy", false);
}

// A lead keeps its level until it has drifted, so that it does not bob while it moves.
function level() {
  for (const [row, values] of shown.traces) {
    const sorted = values.filter(Number.isFinite).sort();
    if (!sorted.length) continue;
    const [low, middle, high] = [sorted[0], (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2, sorted.at(-1)];
    if (state.recording.leads[row].unit !== "uV") levels.set(row, { middle: (low + high) / 2, low, high });
    else if (!(Math.abs(middle - levels.get(row)?.middle) < 3000 / state.gain)) levels.set(row, { middle });
  }
}

// A channel that is no voltage fills its row.
function heightOf(row, y, pitch) {
  const { middle = 0, low, high } = levels.get(row) ?? {};
  const scale = high === undefined ? (state.gain * MM) / 1000 : (0.6 * pitch) / (high - low || 1);
  return (value) => y - (value - middle) * scale;
}

function drawGrid(pen, column) {
  const travelled = state.start * state.speed;
  for (const [color, every] of [["fine", 1], ["coarse", 5]]) {
    const thin = 1 / devicePixelRatio;
    const snapped = (at) => Math.round(at * devicePixelRatio) * thin;
    for (let x = -(travelled % every) * MM; x < column.width; x += every * MM) pen.box(color, 1, snapped(column.left + x), TOP, thin, column.bottom - TOP);
    for (let y = TOP; y < column.bottom; y += every * MM) pen.box(color, 1, column.left, snapped(y), column.width, thin);
  }
}

function drawTimes(pen, column) {
  const step = timeStep(70 / MM / state.speed);
  for (let n = Math.ceil(state.start / step); n * step < state.start + secondsShown(); n++) {
    const x = column.x(n * step * state.recording.rate_hz);
    pen.box("quiet", 1, x, column.bottom, 1, 4);
    if (x < column.left + column.width - 22) pen.text("quiet", clock(n * step, step < 0.1 ? 2 : step < 1 ? 1 : 0), x, column.bottom + BOTTOM - 3, "center", "11px");
  }
}

function* pointsOf(values, x, y) {
  const each = shown.step > 1 ? shown.step / 2 : 1;
  for (let n = 0; n < values.length; n += shown.step > 1 ? 2 : 1) {
    if (shown.step === 1) yield [x(shown.start + n), y(values[n])];
    else {
      // Of a column's least and greatest, the one nearer the last column comes first.
      const isFalling = values[n] + values[n + 1] < values[n - 2] + values[n - 1];
      for (const k of [0, 1]) yield [x(shown.start + (n + k) * each), y(values[n + (isFalling ? 1 - k : k)])];
    }
  }
}

function drawTitle(pen, column, { row, y }, lastPulse) {
  const { name, unit, derived } = state.recording.leads[row];
  const { low, high } = levels.get(row) ?? {};
  const range = high === undefined ? "" : `  ${number(low, 1)} to ${number(high, 1)} ${unit}, not to scale`;
  pen.text("ink", name + (derived ? "*" : "") + range, column.left + 4, y - Math.min(0.58 * column.pitch - 13, 45), "left", "bold 13px");
  const [left, top] = [column.left - GUTTER + 1.5 * MM, y - state.gain * MM];
  if (unit !== "uV" || top < lastPulse + 2) return lastPulse;
  pen.line("ink", 1, [[0, y], [1, y], [1, top], [6, top], [6, y], [7, y]].map(([mm, at]) => [left + mm * MM, at]));
  return y;
}

function draw() {
  if (!state.recording || !canvas.clientWidth) return;
  const pen = drawingContext(canvas);
  columnsOf().forEach((column, number) => {
    const leads = column.leads.map((lead) => ({ ...lead, height: heightOf(lead.row, lead.y, column.pitch) }));
    pen.clipped([column.left, 0, column.width, pen.height], () => {
      drawGrid(pen, column);
      drawUnder(pen, column, shown.marks);
      for (const { row, height } of leads) pen.line("ink", shown.step > 30 ? 1 : 1.25, pointsOf(shown.traces.get(row) ?? [], column.x, height));
      drawOver(pen, column, number, shown.marks);
    });
    pen.clipped([column.left - GUTTER, 0, column.width + GUTTER, pen.height], () => {
      leads.reduce((lastPulse, lead) => drawTitle(pen, column, lead, lastPulse), 0);
      drawTimes(pen, column);
    });
  });
  const isUnfiltered = Object.values(state.filters).some(Boolean) && shown.filtered === false;
  const remarks = [
    state.rows.some((row) => state.recording.leads[row].derived) && "* derived",
    isUnfiltered && "unfiltered at this zoom",
    shown.marks.too_many && "zoom in for beats and waves",
    !state.rows.length && "no lead is chosen",
  ];
  pen.text("quiet", remarks.filter(Boolean).join("; "), pen.width - 6, 14, "right");
}

function redraw() {
  if (isScheduled) return;
  isScheduled = true;
  requestAnimationFrame(() => {
    isScheduled = false;
    draw();
  });
}

on("recording", () => ([shown, levels] = [NOTHING, new Map()]));
on("filters", () => (levels = new Map()));
on("recording findings rows columns start speed filters look", refresh);
on("gain calipers beatMarks waves labels annotations notes averaged", redraw);
