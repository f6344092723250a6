// This module formats numbers, times and names for people to read.

export const number = (value, digits = 0) => (value == null ? "–" : String(+value.toFixed(digits)).replace("-", "−"));
export const sentence = (text) => text && text[0].toUpperCase() + text.slice(1).replaceAll("_", " ");
export const megabytes = (bytes) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${number(bytes / 1e6, 1)} MB`);

export function clock(seconds, digits = 0) {
  const whole = Math.round(seconds * 10 ** digits) / 10 ** digits;
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const rest = (whole % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, "0");
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}

export const span = (seconds) => (seconds < 60 ? `${number(seconds, 1)} s` : seconds < 3600 ? `${number(seconds / 60, 1)} min` : `${number(seconds / 3600, 1)} h`);

// From "90", "1:30" or "1:01:30.5"; NaN for anything else.
export function secondsOf(text) {
  const plain = text.trim().replace(",", ".").replace(/\s*s$/, "");
  return /^(\d+:){0,2}\d*\.?\d+$/.test(plain) ? plain.split(":").reduce((sum, part) => 60 * sum + +part, 0) : NaN;
}

// The least round step that is at least this long.
export function roundStep(least, steps = [1, 2, 5].flatMap((n) => [-3, -2, -1, 0, 1, 2, 3, 4, 5].map((power) => n * 10 ** power))) {
  return Math.min(...steps.filter((step) => step >= least), Math.max(...steps, least));
}
export const timeStep = (least) => roundStep(least, [0.01, 0.02, 0.04, 0.1, 0.2, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 21600, 86400]);

export const BEATS = { sinus: "N", supraventricular: "S", ventricular: "V", paced: "P", fusion: "F", unknown: "?" };
const RHYTHMS = { sinus: "Sinus rhythm", avb: "AV block", afib: "Atrial fibrillation", bbb: "Bundle branch block", paced: "Paced", ventricular: "Ventricular rhythm" };
export const rhythmTitle = (name, found) => (RHYTHMS[name] ?? "Unreadable") + (found.experimental.rhythm.includes(name) ? " (experimental)" : "");
