// These panels show the beats, the RR tachogram and the rhythm.

import { get } from "../api.js";
import { alertOf, guide, heading, link, make, drawingContext, quiet, table } from "../dom.js";
import { showMoment } from "../geometry.js";
import { duration, set } from "../state.js";
import { BEATS, clock, number, rhythmTitle, roundStep, sentence, span, timeStep } from "../formatting.js";

const HRV = {
  num_normal: "Normal intervals", mean_nn_ms: "Mean NN, ms", sdnn_ms: "SDNN, ms", rmssd_ms: "RMSSD, ms", pnn50_percent: "pNN50, %",
  triangular_index: "Triangular index", sd1_ms: "SD1, ms", sd2_ms: "SD2, ms", lf_ms2: "LF, ms²", hf_ms2: "HF, ms²", lf_hf: "LF/HF",
};
const [LEFT, MAX_EPISODES, MAX_MS] = [40, 20, 3000];

export function beats(found) {
  const title = (kind) => `${BEATS[kind]}  ${sentence(kind)}${found.experimental.beat.includes(kind) ? " (experimental)" : ""}`;
  const kinds = Object.entries(found.beats).filter(([, count]) => count);
  return [
    heading("Kinds of beat"),
    table(null, kinds.map(([kind, count]) => [title(kind), count])),
    heading(`Each lead against the ${found.num_beats} combined beats`),
    guide("All leads vote on the combined beats. A lead that misses many, or has extra ones, is noisy or loose."),
    table(["", "▲ found", "× missed", "+ extra"], found.by_lead.map(({ lead, found: own, missed, extra }) => [lead, own, missed, extra])),
    make("p", {}, link("Show the comparison on the paper", () => set({ beatMarks: "compared" }))),
  ];
}

function drawTachogram(canvas, { times_s, ms, codes }) {
  const pen = drawingContext(canvas);
  const [low, high] = [Math.min(...ms, MAX_MS) - 50, Math.min(Math.max(...ms, 0), MAX_MS) + 50];
  const x = (seconds) => LEFT + (seconds / duration()) * (pen.width - LEFT - 8);
  const y = (value) => pen.height - 20 - ((Math.min(value, MAX_MS) - low) / (high - low)) * (pen.height - 30);
  const [up, along] = [roundStep((high - low) / 6), timeStep(duration() / 5)];
  for (let value = Math.ceil(low / up) * up; value < high; value += up) {
    pen.box("coarse", 1, LEFT, Math.round(y(value)), pen.width, 1);
    pen.text("quiet", number(value), LEFT - 4, y(value) + 4, "right", "11px");
  }
  for (let at = 0; x(at) < pen.width - 20; at += along) pen.text("quiet", clock(at), x(at), pen.height - 4, "center", "11px");
  if (ms.length < 200) pen.line("quiet", 1, ms.map((value, n) => [x(times_s[n]), y(value)]));
  const size = ms.length < 200 ? 4 : 2;
  ms.forEach((value, n) => {
    const [left, top] = [x(times_s[n]), y(value)];
    if (!codes[n]) pen.box("ink", 1, left - size / 2, top - size / 2, size, size);
    else for (const lean of [size, -size]) pen.line("odd", 1, [[left - size, top - lean], [left + size, top + lean]]);
  });
}

function tachogram(recording) {
  const canvas = make("canvas", { role: "img", "aria-label": "Tachogram" });
  canvas.onclick = ({ offsetX }) => showMoment(((offsetX - LEFT) / (canvas.clientWidth - LEFT - 8)) * duration());
  get(`recordings/${recording.id}/tachogram`, { columns: 320 }).then(
    (points) => (canvas.redraw = () => canvas.isConnected && drawTachogram(canvas, points))(),
    (error) => alertOf(error.message),
  );
  return canvas;
}

export function rhythm(found, recording) {
  const lengthOf = (episode) => episode.stop_s - episode.start_s;
  const seconds = new Map();
  for (const episode of found.episodes) seconds.set(episode.rhythm, (seconds.get(episode.rhythm) ?? 0) + lengthOf(episode));
  const ranked = [...seconds].sort((a, b) => b[1] - a[1]);
  const rarer = found.episodes.filter((episode) => episode.rhythm && episode.rhythm !== ranked[0][0]).sort((a, b) => lengthOf(b) - lengthOf(a));
  const at = (moment) => link(clock(moment), () => showMoment(moment));
  const rate = found.duration_s > 60 && found.heart_rate;
  return [
    table(null, ranked.map(([name, total]) => [rhythmTitle(name, found), `${number((100 * total) / found.duration_s, 1)}%`])),
    rate && make("p", {}, `Mean rate ${rate.mean_bpm}; least ${rate.least_bpm} at `, at(rate.least_at_s), `; most ${rate.most_bpm} at `, at(rate.most_at_s)),
    heading("RR intervals, ms"),
    guide("× is an interval next to a beat that is not normal. Click to go there."),
    tachogram(recording),
    rarer.length > 0 && [heading("Longest other episodes"), table(null, rarer.slice(0, MAX_EPISODES).map((e) => [rhythmTitle(e.rhythm, found), at(e.start_s), span(lengthOf(e))]))],
    heading("Heart rate variability"),
    quiet(sentence(found.hrv.reason)),
    table(null, Object.entries(HRV).filter(([name]) => found.hrv[name] !== null).map(([name, title]) => [title, number(found.hrv[name], 1)])),
  ];
}
