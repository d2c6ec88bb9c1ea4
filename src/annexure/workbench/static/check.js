// The Check view: a case, perhaps with spreadsheets and values of the user's own, and its report.

import { Lane } from "./api.js";
import { offerCases, offerRulebooks } from "./catalogue.js";
import { recall, remember, unsavedNames } from "./memory.js";
import { Result, byId, element, noResult, notify, offerDownloads, problemList } from "./page.js";
import { offerWorking } from "./working.js";

const MOST_BYTES = 100_000_000;
const lane = new Lane("check");
const report = new Result("check-report");
const [cases, rules] = [byId("check-case"), byId("check-rules")];
let dropped = [];
let changes = {};
let inputs = [];

const question = () => ({
  case: cases.value,
  rules: rules.value ? { name: rules.value } : null,
  dropped: dropped.map((file) => ({ ...file })),
  changes: Object.fromEntries(Object.entries(changes).filter(([, value]) => value)),
});

async function run() {
  remember("check", [cases.value, rules.value]);
  showUses([]);
  if (!cases.value && !rules.value) {
    lane.forget();
    listInputs([]);
    return report.hint("Choose a case. Or choose a rulebook, fill in its blank workbook, and drop that in.");
  }
  report.stale();
  const asked = question();
  const reply = await lane.ask(asked, (part) => {
    if (part.inputs) listInputs(part.inputs);
    if (part.uses) showUses(part.uses);
  });
  if (!reply) return;
  if (!reply.errors) {
    report.html(reply.html);
    return offerWorking(report.node, asked);
  }
  const isBare = reply.inputs?.length && !asked.case && !dropped.length && !Object.keys(asked.changes).length;
  if (isBare) report.hint("Download the blank workbook, fill it in and drop it here. Type any single values on the left.");
  else report.show(noResult("No verdict", "This cannot be checked yet."), problemList(reply.errors));
}

function listInputs(declared) {
  if (JSON.stringify(declared) === JSON.stringify(inputs)) return;
  inputs = declared;
  const singles = inputs.filter((input) => input.single);
  byId("singles").hidden = !singles.length;
  byId("single-fields").replaceChildren(
    ...singles.map(({ name, type, description }) =>
      element("label", {}, name, element("small", {}, description), field(changes, name, { placeholder: type })),
    ),
  );
  listDropped();
}

function field(owner, key, properties) {
  return element("input", {
    ...properties,
    value: Object.hasOwn(owner, key) ? owner[key] : "",
    oninput() {
      owner[key] = this.value.trim();
      lane.forget();
      report.stale("Press Enter to check");
    },
    onchange: run,
    onblur: () => report.node.dataset.stale && run(),
  });
}

function droppedItem(file) {
  const remove = element("button", { className: "link", ariaLabel: `Remove ${file.name}` }, "Remove");
  remove.onclick = () => {
    dropped = dropped.filter((each) => each !== file);
    listDropped();
    byId("choose").focus();
    run();
  };
  const options = inputs.map((input) => new Option(`Holds ${input.head}`, input.name));
  const holds = element("select", { ariaLabel: `What ${file.name} holds` }, new Option("Go by its name and sheets", ""), ...options);
  holds.value = file.input;
  const details = [
    field(file, "sheet", { placeholder: "Sheet, if it has several", ariaLabel: `Sheet of ${file.name}` }),
    field(file, "series", { placeholder: "Series id, for an ABS or RBA table", ariaLabel: `Series in ${file.name}` }),
  ];
  for (const detail of details) detail.hidden = !file.input;
  holds.onchange = () => {
    file.input = holds.value;
    for (const detail of details) Object.assign(detail, { hidden: !file.input, value: "" });
    file.sheet = file.series = "";
    run();
  };
  return element("li", {}, element("b", {}, file.name), remove, holds, ...details, element("small"));
}

const listDropped = () => byId("dropped").replaceChildren(...dropped.map(droppedItem));

function showUses(uses) {
  byId("dropped").querySelectorAll("small").forEach((note, at) => (note.textContent = uses[at] ?? ""));
}

const base64 = (file) =>
  new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.error ? null : (reader.result.split("base64,")[1] ?? ""));
    reader.readAsDataURL(file);
  });

export async function takeFiles(files) {
  lane.forget();
  report.stale();
  notify(null);
  for (const file of files) {
    const content = file.size > MOST_BYTES ? null : await base64(file);
    const earlier = dropped.find((each) => each.name === file.name);
    if (content === null) notify([{ severity: "error", message: `${file.name} was not read`, remedy: "give a file of up to 100 MB" }]);
    else if (earlier) earlier.content = content;
    else dropped.push({ name: file.name, content, input: "", sheet: "", series: "" });
  }
  listDropped();
  run();
}

export function showCheck() {
  const [chosenCase, chosenRules] = cases.length ? [cases.value, rules.value] : (recall("check") ?? ["", ""]);
  offerCases(cases, "None: only my spreadsheets", chosenCase);
  offerRulebooks(rules, [["", "The one that the case names"]], chosenRules);
  byId("check-unsaved").hidden = !unsavedNames().length;
  run();
}

function startAfresh() {
  changes = {};
  listInputs([]);
  byId("singles").open = !cases.value;
  report.node.parentElement.scrollTop = 0;
  run();
}

cases.onchange = () => {
  if (cases.value) rules.value = "";
  startAfresh();
};
rules.onchange = startAfresh;
byId("choose").onclick = () => byId("chooser").click();
byId("chooser").onchange = async ({ target }) => {
  await takeFiles([...target.files]);
  target.value = "";
};
offerDownloads(byId("check"), question, () => cases.value || rules.value);
