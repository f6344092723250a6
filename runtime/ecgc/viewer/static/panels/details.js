// These panels show the file's details and calibration, and the user's notes.

import { post } from "../api.js";
import { alertOf, guide, heading, link, make, quiet, table } from "../dom.js";
import { offerDownload } from "../download.js";
import { showMoment } from "../geometry.js";
import { show } from "../opening.js";
import { set, state } from "../state.js";
import { clock, sentence } from "../formatting.js";

// What is known of a nested part, as rows of a title and a value.
function facts(value, title = "") {
  if (value === null) return [];
  if (Array.isArray(value)) return value.flatMap((item) => facts(item, title));
  if (typeof value === "object") return Object.entries(value).flatMap(([name, member]) => facts(member, `${title} ${name}`.trim()));
  return [[sentence(title), String(value)]];
}

function calibration(recording) {
  const factor = make("input", { type: "number", step: "any", required: true, value: recording.factor });
  const onsubmit = async (event) => {
    event.preventDefault();
    try {
      show(await post(`recordings/${recording.id}/recalibrated`, { factor: +factor.value }), {});
    } catch (error) {
      alertOf(error.message);
    }
  };
  return [
    heading("Calibration"),
    guide("If the voltages are wrong by a known factor, give it here. Findings and downloads follow; 1 is the file as it is."),
    make("form", { className: "fields", onsubmit }, make("label", {}, "Factor", factor), make("button", {}, "Recalibrate")),
  ];
}

export function details(_, recording) {
  const { name, format, rate_hz, num_samples, leads, num_annotations, other_waveforms, patient, acquisition, study, trial, report, warnings } = recording;
  const stored = leads.filter((lead) => !lead.derived).map((lead) => lead.name).join(", ");
  const file = { name, format, "rate, Hz": rate_hz, samples: num_samples, stored_leads: stored, annotations: num_annotations || null, not_shown: other_waveforms };
  const section = ([title, part]) => facts(part).length > 0 && [heading(title), table(null, facts(part), "")];
  return [
    warnings.length > 0 && [heading("Warnings"), make("ul", {}, warnings.map((warning) => make("li", {}, warning)))],
    Object.entries({ File: file, Patient: patient, Acquisition: acquisition, Study: study, Trial: trial, Report: report }).map(section),
    calibration(recording),
  ];
}

export function notes(_, { rate_hz }) {
  const line = (note) => {
    const discard = make("button", { onclick: () => set({ notes: state.notes.filter((other) => other !== note) }) }, "Remove");
    return make("li", {}, link(`${clock(note.sample / rate_hz, 2)}  ${note.text}`, () => showMoment(note.sample / rate_hz)), discard);
  };
  return [
    guide("Choose Note and click the paper, or press N there. Notes go into downloads as annotations, and are kept nowhere else."),
    state.notes.length
      ? [make("ul", { className: "files" }, state.notes.map(line)), make("p", {}, make("button", { onclick: () => offerDownload("notes") }, "Export the notes"))]
      : quiet("There are no notes yet."),
  ];
}
