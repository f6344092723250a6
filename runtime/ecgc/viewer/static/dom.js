// This module builds the page's elements. Text only ever becomes text nodes, so nothing in a file can be markup.

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name === "style") Object.assign(element.style, value);
    else if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const option = (value, text = value) => make("option", { value }, text);
export const heading = (text) => make("h3", {}, text);
export const guide = (text) => make("p", { className: "guide" }, text);
export const quiet = (text) => text && make("p", { className: "quiet" }, text);
export const link = (text, onclick) => make("button", { className: "link", type: "button", onclick }, text);

export function table(titles, rows, className = "numbers") {
  const line = ([first, ...cells]) => make("tr", {}, make("th", { scope: "row" }, first), cells.map((cell) => make("td", {}, cell)));
  const head = titles && make("thead", {}, make("tr", {}, titles.map((title) => make("th", { scope: "col" }, title))));
  return make("table", { className }, head, make("tbody", {}, rows.map(line)));
}

export function alertOf(text, openAs = null) {
  byId("alert").hidden = !text;
  byId("alert-text").textContent = text ?? "";
  Object.assign(byId("open-as"), { hidden: !openAs, onclick: openAs });
}

// Clears a canvas, and gives a pen that draws in CSS pixels.
export function drawingContext(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const size = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(document.documentElement);
  const names = ["paper", "fine", "coarse", "ink", "quiet", "accent", "warn", "p", "qrs", "t", "odd"];
  const colors = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.lineJoin = "round";
  const line = (color, lineWidth, points, dash = []) => {
    pen.beginPath();
    let isDown = false;
    for (const [x, y] of points) {
      const isThere = Number.isFinite(y);
      if (isThere) pen[isDown ? "lineTo" : "moveTo"](x, y);
      isDown = isThere;
    }
    Object.assign(pen, { strokeStyle: colors[color], lineWidth }).setLineDash(dash);
    pen.stroke();
  };
  const box = (color, alpha, ...place) => {
    Object.assign(pen, { fillStyle: colors[color], globalAlpha: alpha }).fillRect(...place);
    pen.globalAlpha = 1;
  };
  const text = (color, words, x, y, textAlign = "left", font = "12px") => {
    Object.assign(pen, { font: `${font} system-ui, sans-serif`, textAlign, fillStyle: colors[color] });
    Object.assign(pen, { strokeStyle: colors.paper, lineWidth: 3 }).setLineDash([]);
    pen.strokeText(words, x, y);
    pen.fillText(words, x, y);
  };
  const clipped = (place, draw) => {
    pen.save();
    pen.beginPath();
    pen.rect(...place);
    pen.clip();
    draw();
    pen.restore();
  };
  box("paper", 1, 0, 0, width, height);
  return { width, height, line, box, text, clipped };
}
