// This panel shows a beat averaged with its neighbours.

import { get } from "../api.js";
import { guide, make, option, drawingContext } from "../dom.js";
import { secondsShown, showMoment } from "../geometry.js";
import { firstBeatShown } from "../paper.js";
import { set, state } from "../state.js";
import { number, roundStep } from "../formatting.js";

const LEFT = 42;

function draw(canvas, { average, original, fiducial }, { unit }, rate_hz) {
  const pen = drawingContext(canvas);
  const values = [...average, ...original].filter((value) => value !== null);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const x = (n) => LEFT + (n / average.length) * (pen.width - LEFT - 6);
  const y = (value) => (value === null ? NaN : pen.height - 28 - ((value - low) / (high - low || 1)) * (pen.height - 52));
  const [up, along] = [roundStep((high - low || 1) / 6), roundStep((1000 * average.length) / rate_hz / 6)];
  for (let n = Math.ceil(low / up); n * up <= high; n++) {
    pen.box("coarse", 1, LEFT, Math.round(y(n * up)), pen.width, 1);
    pen.text("quiet", number((n * up) / (unit === "uV" ? 1000 : 1), 3), LEFT - 4, y(n * up) + 4, "right", "11px");
  }
  for (let ms = -Math.floor((1000 * fiducial) / rate_hz / along) * along; ; ms += along) {
    const at = x(fiducial + (ms * rate_hz) / 1000);
    if (at > pen.width - 14) break;
    pen.box("coarse", 1, Math.round(at), 0, 1, pen.height - 18);
    pen.text("quiet", ms ? number(ms) : "0 ms", at, pen.height - 4, "center", "11px");
  }
  pen.text("quiet", unit === "uV" ? "mV" : unit, 4, 13, "left", "11px");
  pen.line("accent", 2.5, average.map((value, n) => [x(n), y(value)]));
  pen.line("ink", 0.8, original.map((value, n) => [x(n), y(value)]));
}

export function average(found, recording) {
  const { leads, rate_hz, id } = recording;
  const canvas = make("canvas", { role: "img", "aria-label": "The average beat over the original one" });
  const caption = make("p", { role: "status" });
  const amount = (value, min, max, step = 1) => make("input", { type: "number", required: true, min, max, step, value });
  const lead = make("select", {}, leads.map(({ name }, row) => option(row, name)));
  lead.value = state.rows.find((row) => leads[row].name === "II") ?? state.rows[0] ?? 0;
  const beat = amount(Math.min((firstBeatShown() ?? 0) + 2, found.num_beats), 1, found.num_beats);
  const [neighbours, before, after] = [amount(4, 0, 500), amount(300, 10, 2000, 10), amount(500, 10, 2000, 10)];
  const fields = { Lead: lead, [`Beat, of ${found.num_beats}`]: beat, "Before the peak, ms": before, "After it, ms": after, "Neighbours on each side": neighbours };
  const form = make("form", { className: "fields" }, Object.entries(fields).map(([title, input]) => make("label", {}, title, input)));
  let latest = 0;
  const update = async () => {
    if (!form.checkValidity()) return (caption.textContent = form.querySelector(":invalid").validationMessage);
    const [turn, row] = [++latest, lead.value];
    try {
      const query = { row, beat: beat.value - 1, neighbours: neighbours.value, before_s: before.value / 1000, after_s: after.value / 1000 };
      const typical = await get(`recordings/${id}/average`, query);
      if (turn !== latest || !canvas.isConnected) return;
      (canvas.redraw = () => draw(canvas, typical, leads[row], rate_hz))();
      caption.textContent = `Thick: the average of ${typical.num_beats} beats. Thin: beat ${query.beat + 1} as recorded.`;
      const seconds = typical.sample / rate_hz;
      if (seconds < state.start || seconds > state.start + secondsShown()) showMoment(seconds);
      set({ averaged: typical.sample });
    } catch (error) {
      if (turn === latest) caption.textContent = error.message;
    }
  };
  form.oninput = update;
  update();
  return [guide("Averaging a beat with its neighbours takes noise off and keeps its shape. The beat is shaded on the paper."), canvas, caption, form];
}
