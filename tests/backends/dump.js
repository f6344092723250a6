// Prints what a generated JavaScript reader makes of a file: node dump.js READER FILE
const Stream = require("kaitai-struct/KaitaiStream");
const [Reader] = Object.values(require(process.argv[2]));

function plain(value) {
  if (value instanceof Uint8Array) return { hex_bytes: Buffer.from(value).toString("hex") };
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "object") return value === undefined ? null : value;
  const instances = Object.getOwnPropertyNames(Object.getPrototypeOf(value));
  const names = [...Object.keys(value), ...instances].filter((name) => name[0] !== "_" && name !== "constructor");
  return Object.fromEntries(names.map((name) => [name.toLowerCase(), plain(value[name])]));
}

console.log(JSON.stringify(plain(new Reader(new Stream(require("fs").readFileSync(process.argv[3]))))));
