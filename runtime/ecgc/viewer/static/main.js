// This module starts the page.

import { get } from "./api.js";
import { alertOf, byId } from "./dom.js";
import { listServed, listUploads, open } from "./opening.js";
import { set, state } from "./state.js";
import { megabytes } from "./formatting.js";
import "./gestures.js";
import "./overview.js";
import "./panels/index.js";

const restyled = () => set({ look: state.look + 1 });

for (const [name, usual] of Object.entries({ expert: false, dark: matchMedia("(prefers-color-scheme: dark)").matches })) {
  const apply = () => (document.documentElement.classList.toggle(name, byId(name).checked), restyled());
  byId(name).checked = JSON.parse(localStorage.getItem(name)) ?? usual;
  byId(name).onchange = () => (localStorage.setItem(name, byId(name).checked), apply());
  apply();
}
new ResizeObserver(() => byId("sheet").clientWidth && restyled()).observe(byId("sheet"));
for (const button of document.querySelectorAll("[data-close]")) button.onclick = () => button.closest("dialog").close();
byId("show-about").onclick = () => byId("about").showModal();
byId("dismiss").onclick = () => alertOf(null);
addEventListener("beforeunload", (event) => state.notes.length && event.preventDefault());
addEventListener("unhandledrejection", (event) => alertOf(event.reason?.message));

const about = await get("about");
set({ about });
byId("about-title").textContent = `ecgc ${about.version}`;
byId("limit").textContent = `Uploads may take ${megabytes(about.limit_bytes)}, and are removed when the viewer stops.`;
await Promise.all([listUploads(), about.served && listServed()]);
if (about.served?.only) await open({ path: about.served.only });
