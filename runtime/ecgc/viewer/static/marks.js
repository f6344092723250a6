// This module draws waves, beats, labels, notes and calipers with the traces.

import { MM, secondsShown, TOP } from "./geometry.js";
import { state } from "./state.js";
import { BEATS, rhythmTitle } from "./formatting.js";

const upright = (pen, color, width, x, top, bottom, dash) => pen.line(color, width, [[x, top], [x, bottom]], dash);

export function drawUnder(pen, column, marks) {
  const { x, bottom } = column;
  const shade = (color, alpha, from, to) => pen.box(color, alpha, x(from), TOP, x(to) - x(from), bottom - TOP);
  for (const [from, to, reason] of marks.unusable ?? []) {
    shade("quiet", 0.16, from, to);
    if (x(to) - x(from) > 60) pen.text("quiet", reason.replace("_", " "), Math.max(x(from), column.left) + 40, TOP + 26);
  }
  for (const kind of state.waves ? ["p", "qrs", "t"] : []) {
    for (const [on, peak, off] of marks[kind] ?? []) {
      shade(kind, 0.2, on, off + 1);
      upright(pen, kind, 1, x(peak), TOP + 15, bottom, [2, 3]);
      // P stands aside for the QRS.
      if (state.speed >= 20) pen.text(kind, kind.toUpperCase(), x(peak), TOP + 11, kind === "p" ? "right" : "center", "bold 9px");
    }
  }
  if (["combined", "compared"].includes(state.beatMarks)) {
    for (const beat of marks.beats ?? []) upright(pen, "accent", 1, x(beat), TOP, bottom, [6, 3]);
  }
  if (state.averaged !== null) pen.box("accent", 0.18, x(state.averaged) - 2 * MM, TOP, 4 * MM, bottom - TOP);
}

function drawLeadBeats(pen, column, marks) {
  for (const { row, y } of column.leads) {
    const { name } = state.recording.leads[row];
    if (!marks.by_lead || !Object.hasOwn(marks.by_lead, name)) continue;
    const [own, missed, extra] = marks.by_lead[name];
    const put = (color, sign, sample) => pen.text(color, sign, column.x(sample), y + Math.min(0.35 * column.pitch, 40), "center", "bold 13px");
    const isCompared = state.beatMarks === "compared";
    for (const sample of own) put(...(isCompared && extra.includes(sample) ? ["odd", "+"] : ["accent", "▲"]), sample);
    for (const sample of isCompared ? missed : []) put("warn", "×", sample);
  }
}

function drawLabels(pen, column, marks) {
  const { findings, start, recording } = state;
  for (const { rhythm, start_s, stop_s } of findings?.episodes ?? []) {
    if (stop_s < start || start_s > start + secondsShown()) continue;
    const [left, right] = [Math.max(column.x(start_s * recording.rate_hz), column.left), column.x(stop_s * recording.rate_hz)];
    const color = rhythm === "sinus" || !rhythm ? "quiet" : "odd";
    pen.box(color, 0.14, left, 1, Math.max(right - left - 1, 1), 17);
    if (right - left > 30) pen.clipped([left, 0, right - left, TOP], () => pen.text(color, rhythmTitle(rhythm, findings), left + 4, 14));
  }
  (marks.classes ?? []).forEach((kind, n) => {
    pen.text(kind === "sinus" ? "quiet" : "odd", BEATS[kind], column.x(marks.qrs[n][1]), TOP - 5, "center", kind === "sinus" ? "12px" : "bold 13px");
  });
}

function drawAnnotations(pen, column, annotations) {
  annotations.forEach(([sample, words], n) => {
    const [x, next] = [column.x(sample), column.x(annotations[n + 1]?.[0] ?? sample + 1e9)];
    pen.box("t", 1, x, column.bottom - 12, 1, 12);
    pen.clipped([x, 0, next - x, column.bottom], () => next - x > 12 && pen.text("t", words, x + 3, column.bottom - 3, "left", "11px"));
  });
}

function drawCalipers(pen, column, { from, to, fromY, toY }) {
  const [one, other] = [from, to].map((seconds) => column.x(seconds * state.recording.rate_hz));
  for (const x of [one, other]) upright(pen, "accent", 1.5, x, TOP, column.bottom);
  pen.line("accent", 1.5, [[one, fromY], [other, fromY]]);
  pen.line("accent", 1, [[one, toY], [other, toY]], [3, 3]);
  pen.text("accent", `${Math.round(1000 * Math.abs(to - from))} ms`, (one + other) / 2, Math.min(fromY, toY) - 6, "center", "bold 13px");
}

export function drawOver(pen, column, number, marks) {
  if (["per-lead", "compared"].includes(state.beatMarks)) drawLeadBeats(pen, column, marks);
  if (state.labels) drawLabels(pen, column, marks);
  if (state.annotations) drawAnnotations(pen, column, marks.annotations ?? []);
  state.notes.forEach(({ sample, text }, n) => {
    upright(pen, "odd", 1.5, column.x(sample), TOP, column.bottom);
    if (!number) pen.text("odd", text, column.x(sample) + 4, column.bottom - 20 - 15 * (n % 3), "left", "bold 12px");
  });
  if (state.calipers) drawCalipers(pen, column, state.calipers);
}
