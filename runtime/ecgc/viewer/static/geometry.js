// This module maps times and leads to places on the paper. Both columns show the same stretch of time.

import { byId } from "./dom.js";
import { duration, set, state } from "./state.js";

export const MM = 96 / 25.4;
export const [TOP, BOTTOM, GUTTER] = [36, 18, 10 * MM];
const MAX_SPEED = 800;

export function columnsOf() {
  const { clientWidth: width, clientHeight: height } = byId("paper");
  const count = state.rows.length > 1 ? state.columns : 1;
  const each = Math.ceil(state.rows.length / count);
  const [pitch, wide] = [(height - TOP - BOTTOM) / (each + 0.2), Math.floor(width / count)];
  return Array.from({ length: count }, (_, n) => {
    const left = n * wide + GUTTER;
    const leads = state.rows.slice(n * each, (n + 1) * each).map((row, k) => ({ row, y: TOP + (k + 0.58) * pitch }));
    const x = (sample) => left + (sample / state.recording.rate_hz - state.start) * state.speed * MM;
    return { left, width: Math.max(wide - GUTTER, 1), bottom: height - BOTTOM, pitch, leads, x };
  });
}

export const secondsShown = (speed = state.speed) => columnsOf()[0].width / MM / speed;
export const columnAt = (x) => columnsOf().findLastIndex((column, n) => !n || x >= column.left - GUTTER);
export const timeAt = (x, column = columnAt(x)) => state.start + (x - columnsOf()[column].left) / MM / state.speed;

export function moveTo(start, speed = state.speed) {
  speed = Math.min(Math.max(speed, Math.min(secondsShown(1) / duration(), 5)), MAX_SPEED);
  set({ speed, start: Math.max(Math.min(start, duration() - secondsShown(speed)), 0) });
}

export function zoomTo(speed, around = state.start + secondsShown() / 2) {
  const before = around - state.start;
  const old = state.speed;
  moveTo(state.start, speed);
  moveTo(around - (before * old) / state.speed);
}

export function showRange(one, other) {
  const [from, to] = [Math.max(Math.min(one, other), 0), Math.min(Math.max(one, other), duration())];
  moveTo(from, to > from ? secondsShown(1) / (to - from) : state.speed);
}

// Close enough to see the beats.
export function showMoment(seconds) {
  const speed = state.speed < 10 ? 25 : state.speed;
  moveTo(seconds - secondsShown(speed) / 2, speed);
}
