// These panels show the screening probabilities and the rules.

import { guide, heading, make, quiet, table } from "../dom.js";
import { number, sentence } from "../formatting.js";

const RATES = { slow: "under 60", normal: "from 60 to 100", fast: "over 100" };
const amount = (value, unit) => (value === null ? "not found" : `${number(value, 2)} ${unit.replace("uV", "µV").replace("deg", "°")}`);
const percent = (share) => (share < 0.005 ? "<1%" : share > 0.995 ? ">99%" : `${number(100 * share)}%`);

function finding([name, { probability, threshold, positive, contributions, windows }]) {
  const gauge = make("span", { className: "gauge" }, make("i", { style: { width: `${100 * probability}%` } }), make("b", { style: { left: `${100 * threshold}%` } }));
  const head = [make("span", {}, name === "wpw" ? "WPW" : sentence(name)), gauge, make("span", {}, percent(probability), positive && " above")];
  const reason = ({ title, value, typical, unit, log_odds }) => [
    [sentence(title), make("small", {}, `${amount(value, unit)}; typical ${number(typical, 2)}`)],
    `${log_odds > 0 ? "↑" : "↓"} ${number(Math.abs(log_odds), 1)}`,
  ];
  const above = windows.filter(([, each]) => each >= threshold).length;
  return make(
    "details",
    { className: "finding", open: positive },
    make("summary", { className: positive ? "warn" : "" }, head),
    quiet(`The threshold is ${percent(threshold)}.${windows.length ? ` ${above} of ${windows.length} windows of 10 s pass it; this is their median.` : ""}`),
    table(["Moved most by", "Log odds"], contributions.map(reason)),
  );
}

export function screening({ screening: { conditions, rate, notes } }) {
  const [{ probability, reason }] = Object.values(conditions);
  return [
    guide("Each bar is a probability, and its tick the threshold. Open a line to see which measurements moved it."),
    make("p", {}, rate.bpm === null ? "No heart rate was found." : `The rate is ${rate.bpm} a minute: ${RATES[rate.finding]}.`),
    notes.map((note) => make("p", { className: "warn" }, `${sentence(note)}.`)),
    probability === null ? [heading("No probabilities"), quiet(sentence(reason))] : Object.entries(conditions).map(finding),
    quiet("A research aid, not a medical device."),
  ];
}

export function rules({ screening }) {
  const row = ({ number: n, title, limit, unit, passed, value, leads, note }) => {
    const facts = [value !== null && `${amount(value, unit)}, limit ${number(limit, 2)}`, leads.join(" "), note];
    const verdict = passed === null ? "unknown" : passed ? "✓ met" : make("span", { className: "warn" }, "✗ broken");
    return [[`${n}. ${title}`, make("small", {}, facts.filter(Boolean).join("; "))], verdict];
  };
  return [guide("Fourteen textbook limits for adults. A healthy heart may break one or two."), table(null, screening.rules.map(row))];
}
