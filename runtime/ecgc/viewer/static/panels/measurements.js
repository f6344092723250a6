// This panel shows ecgc's measurements beside the device's.

import { guide, heading, make, quiet, table } from "../dom.js";
import { clock, number, sentence } from "../formatting.js";

const TITLES = {
  heart_rate_bpm: "Heart rate, /min", rr_ms: "RR, ms", atrial_rate_bpm: "Atrial rate, /min", p_duration_ms: "P, ms",
  pr_ms: "PR, ms", qrs_ms: "QRS, ms", qt_ms: "QT, ms", qtc_ms: "QTc, ms",
  p_axis_deg: "P axis, °", qrs_axis_deg: "QRS axis, °", t_axis_deg: "T axis, °",
};

function amplitudes(found) {
  const tallest = ({ t_positive_uv: up, t_negative_uv: down }) => (Math.abs(down ?? 0) > (up ?? 0) ? down : up);
  const leads = found.lead_measurements.filter((lead) => "r_amplitude_uv" in lead);
  const row = (lead) => [lead.lead, ...[lead.q_amplitude_uv, lead.r_amplitude_uv, lead.s_amplitude_uv, lead.st_j60_uv, tallest(lead)].map((uv) => number(uv))];
  return [heading("Amplitudes, µV"), leads.length ? table(["", "Q", "R", "S", "ST J+60", "T"], leads.map(row)) : quiet(sentence(found.reasons.amplitudes))];
}

export function measurements(found, { device_measurements: device, statements, report }) {
  const hasDevice = Object.values(device).some((value) => value !== null);
  const corrected = found?.qtc_ms.fridericia && `ecgc: Bazett; Fridericia ${found.qtc_ms.fridericia}`;
  const rows = Object.entries(TITLES).map(([name, title]) => {
    const note = found?.reasons[name] ?? (name === "qtc_ms" && corrected);
    return [[title, note && make("small", {}, note)], number(found?.measurements[name]), ...(hasDevice ? [number(device[name])] : [])];
  });
  const { start_s, duration_s } = found?.measured ?? {};
  const lines = [report.summary, ...statements].filter((line) => line?.trim());
  return [
    guide(hasDevice ? "ecgc measures the median beat. Beside it is what the recording device stored." : "ecgc measures the median beat. The file has no measurements of its own."),
    found?.reason && make("p", { className: "warn" }, sentence(found.reason)),
    duration_s < found?.duration_s && quiet(`Measured from ${clock(start_s)} to ${clock(start_s + duration_s)}.`),
    table(["", "ecgc", ...(hasDevice ? ["Device"] : [])], rows),
    lines.length > 0 && [heading("The file’s interpretation"), make("div", { className: "statements" }, lines.join("\n"))],
    found && amplitudes(found),
  ];
}
