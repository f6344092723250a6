// This module runs the tabs beside the paper. Each appears once it has something to show.

import { byId, fill, make } from "../dom.js";
import { on, set, state } from "../state.js";
import { average } from "./average.js";
import { beats, rhythm } from "./beats.js";
import { details, notes } from "./details.js";
import { measurements } from "./measurements.js";
import { rules, screening } from "./screening.js";

const hasBeats = () => state.findings?.num_beats > 0;
const PANELS = {
  Measurements: [measurements],
  Screening: [screening, () => state.findings],
  Rules: [rules, () => state.findings],
  Rhythm: [rhythm, hasBeats],
  Beats: [beats, hasBeats],
  Average: [average, hasBeats],
  Notes: [notes],
  Details: [details],
};
let chosen = "Measurements";

function choose(name) {
  chosen = name;
  set({ averaged: null });
  show();
  byId("panel").scrollTop = 0;
}

function show() {
  if (!state.recording) return;
  const names = Object.keys(PANELS).filter((name) => !PANELS[name][1] || PANELS[name][1]());
  const current = names.includes(chosen) ? chosen : names[0];
  const hadFocus = byId("tabs").contains(document.activeElement);
  const onkeydown = ({ key }) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (by) choose(names.at((names.indexOf(current) + by) % names.length));
  };
  const tab = (name) => {
    const flag = name === "Details" && state.recording.warnings.length ? " (!)" : "";
    const traits = { role: "tab", "aria-selected": name === current, tabIndex: name === current ? 0 : -1 };
    return make("button", { ...traits, onclick: () => choose(name), onkeydown }, name + flag);
  };
  fill(byId("tabs"), names.map(tab));
  if (hadFocus) byId("tabs").querySelector("[aria-selected=true]").focus();
  fill(byId("panel"), PANELS[current][0](state.findings, state.recording)).setAttribute("aria-label", current);
}

on("recording findings", show);
on("notes", () => chosen === "Notes" && show());
on("look", () => byId("panel").querySelector("canvas")?.redraw?.());
