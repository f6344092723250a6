// This module handles the mouse and the keyboard on the paper.

import { byId } from "./dom.js";
import { columnAt, MM, moveTo, secondsShown, timeAt, zoomTo } from "./geometry.js";
import { duration, set, state } from "./state.js";
import { GAINS, SPEEDS, step } from "./toolbar.js";
import { clock } from "./formatting.js";

const canvas = byId("paper");
// Below the usual speeds, each step halves.
const ZOOMS = [...Array.from({ length: 14 }, (_, n) => 5 / 2 ** (14 - n)), ...SPEEDS];
const WHEEL_NOTCH = 50;
let [drag, turned] = [null, 0];

const neighbour = (values, value, up) => (up ? values.find((v) => v > value * 1.01) : values.findLast((v) => v < value / 1.01)) ?? value;
const zoom = (closer, around) => zoomTo(neighbour(ZOOMS, state.speed, closer), around);
const middle = () => Math.min(state.start + secondsShown() / 2, duration());

function askForNote(seconds) {
  const { rate_hz, num_samples } = state.recording;
  const sample = Math.min(Math.max(Math.round(seconds * rate_hz), 0), num_samples - 1);
  byId("note-title").textContent = `Note at ${clock(sample / rate_hz, 2)}`;
  byId("note-text").value = "";
  byId("note").onsubmit = (event) => {
    event.preventDefault();
    set({ notes: [...state.notes, { sample, text: byId("note-text").value }].sort((a, b) => a.sample - b.sample), tool: "pan" });
    byId("note").close();
  };
  byId("note").showModal();
}

canvas.onpointerdown = (event) => {
  if (event.button) return;
  canvas.setPointerCapture(event.pointerId);
  drag = { x: event.offsetX, y: event.offsetY, column: columnAt(event.offsetX), start: state.start, time: timeAt(event.offsetX) };
  set({ playing: false, calipers: state.tool === "calipers" ? null : state.calipers });
};
canvas.onpointermove = ({ offsetX, offsetY }) => {
  if (drag && state.tool === "pan") moveTo(drag.start - (offsetX - drag.x) / MM / state.speed);
  if (drag && state.tool === "calipers") set({ calipers: { from: drag.time, to: timeAt(offsetX, drag.column), fromY: drag.y, toY: offsetY } });
};
canvas.onpointerup = canvas.onpointercancel = () => (drag = null);
canvas.onclick = (event) => state.tool === "note" && askForNote(timeAt(event.offsetX));

function wheel(event) {
  event.preventDefault();
  const [x, y] = [event.deltaX, event.deltaY].map((delta) => (event.deltaMode ? 30 * delta : delta));
  if (event.shiftKey || Math.abs(x) > Math.abs(y)) return moveTo(state.start + (x || y) / MM / state.speed);
  turned += y;
  if (Math.abs(turned) < WHEEL_NOTCH) return;
  zoom(turned < 0, timeAt(event.offsetX));
  turned = 0;
}
canvas.addEventListener("wheel", wheel, { passive: false });

function sideways(direction, event) {
  if (state.tool !== "calipers" || !state.calipers) return step(direction / 9);
  const leg = event.shiftKey ? "from" : "to";
  set({ calipers: { ...state.calipers, [leg]: state.calipers[leg] + (direction * (event.repeat ? 0.5 : 0.1)) / state.speed } });
}

function placeCalipers() {
  const y = canvas.clientHeight / 2;
  set({ tool: "calipers", calipers: { from: middle(), to: middle() + 10 / state.speed, fromY: y, toY: y } });
}

const KEYS = {
  ArrowLeft: (event) => sideways(-1, event),
  ArrowRight: (event) => sideways(1, event),
  ArrowUp: () => set({ gain: neighbour(GAINS, state.gain, true) }),
  ArrowDown: () => set({ gain: neighbour(GAINS, state.gain, false) }),
  PageUp: () => step(-1),
  PageDown: () => step(1),
  Home: () => moveTo(0),
  End: () => moveTo(duration()),
  Escape: () => set({ tool: "pan", calipers: null }),
  "+": () => zoom(true),
  "=": () => zoom(true),
  "-": () => zoom(false),
  0: () => (set({ gain: 10 }), zoomTo(25)),
  " ": () => set({ playing: !state.playing }),
  c: placeCalipers,
  n: () => askForNote(state.calipers?.from ?? middle()),
};

canvas.onkeydown = (event) => {
  const action = KEYS[event.key] ?? KEYS[event.key.toLowerCase()];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action(event);
};
