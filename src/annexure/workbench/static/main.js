// Starts the page, and moves between its three views.

import { post } from "./api.js";
import { refreshCatalogue } from "./catalogue.js";
import { showCheck, takeFiles } from "./check.js";
import { followDraft, showCompare } from "./compare.js";
import { resumeDraft, save, showDraft } from "./draft.js";
import { recall, remember, rememberFor } from "./memory.js";
import { byId, notify, tabs } from "./page.js";

const VIEWS = { draft: showDraft, check: showCheck, compare: showCompare };
let view = "draft";

document.body.inert = true;
byId("folder").textContent = "Starting…";
const [folder] = await Promise.all([post("folder"), refreshCatalogue()]);
byId("folder").textContent = `Folder: ${folder.name ?? ""}`;
rememberFor(folder.key);
await resumeDraft();

const showView = tabs(byId("views"), (id) => {
  view = id;
  remember("view", id);
  VIEWS[id]();
});
showView(recall("view") in VIEWS ? recall("view") : "draft");
document.body.inert = false;

byId("dismiss").onclick = () => notify(null);
byId("compare-edit").onclick = () => {
  followDraft();
  showView("compare");
  byId("old").focus();
};
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "s") return;
  event.preventDefault();
  if (view !== "draft") showView("draft");
  save();
});
// The user may be back from changing a file in another program.
addEventListener("focus", async () => {
  await refreshCatalogue();
  VIEWS[view]();
});

const hasFiles = (event) => event.dataTransfer.types.includes("Files");
addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (view !== "check") showView("check");
  takeFiles([...event.dataTransfer.files]);
});
