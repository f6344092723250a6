// Runs the official Kaitai Struct compiler: node kaitai.js MODULES FOLDER LANGUAGE... < a JSON list of specs
const fs = require("fs");
const path = require("path");

const [modules, folder, ...languages] = process.argv.slice(2);
const compiler = require(path.resolve(modules, "kaitai-struct-compiler"));

async function main() {
  for (const ksy of JSON.parse(fs.readFileSync(0, "utf8"))) {
    for (const language of languages) {
      const files = await compiler.compile(language, ksy, null, false);
      for (const [name, source] of Object.entries(files)) {
        const target = path.join(folder, language, name);
        fs.mkdirSync(path.dirname(target), { recursive: true });
        fs.writeFileSync(target, source);
      }
    }
  }
}

main().catch((error) => {
  console.error(String(error.message || error));
  process.exit(1);
});
