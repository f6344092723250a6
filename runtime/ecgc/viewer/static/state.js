// This module holds what is open and how it is shown. Others change it with `set`, and hear of changes with `on`.

export const state = {
  about: null,
  recording: null,
  findings: null,
  rows: [],
  columns: 1,
  start: 0, // seconds
  speed: 25,
  gain: 10,
  filters: { baseline: false, notch_hz: 0, lowpass_hz: 0 },
  tool: "pan",
  calipers: null,
  playing: false,
  beatMarks: "",
  waves: false,
  labels: true,
  annotations: true,
  notes: [],
  averaged: null, // the sample of the beat in the average's panel
  look: 0, // counts changes of theme and size
};

const listeners = [];

export function on(names, listener) {
  listeners.push([names.split(" "), listener]);
}

export function set(changes) {
  const changed = Object.keys(changes).filter((name) => state[name] !== changes[name]);
  Object.assign(state, changes);
  for (const [names, listener] of listeners) if (names.some((name) => changed.includes(name))) listener();
}

export const duration = () => state.recording.num_samples / state.recording.rate_hz;
