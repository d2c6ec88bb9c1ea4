// The list of a case's inputs: where each comes from, and what it still lacks.

import { change } from "./casebar.js";
import { madeUp } from "./outcome.js";
import { aside, button, counted, element, problemList, redraw } from "./page.js";
import { valueField } from "./typing.js";

const COLOURS = 7;

/** The business's own figures share one colour. */
export function colourOf(outline, name) {
  const at = outline.inputs.findIndex((input) => input.name === name);
  return at < 0 ? "tint-theirs" : `tint-${at % COLOURS}`;
}

export function whereabouts({ file, options }) {
  const cells = options.values ?? options.cell ?? (options.series && `series ${options.series}`);
  return [file.split("/").pop(), options.sheet && [options.sheet].flat().join(", "), cells].filter(Boolean).join(" › ");
}

export const shortList = (names, most = 3) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

function entryLine(entry, { locate, map }, lead = "") {
  const { section, name, position } = entry;
  const isOwnEntry = position !== null;
  const named = (words, node) => Object.assign(node, { ariaLabel: `${words} the map of ${name}` });
  return element(
    "div",
    { className: "entry" },
    element(
      "span",
      {},
      lead,
      button(whereabouts(entry), () => locate(entry), "link"),
      !isOwnEntry && " (earlier case)",
    ),
    isOwnEntry &&
      named(
        "Change",
        button("Change", () => map(entry), "link"),
      ),
    isOwnEntry &&
      named(
        "Remove",
        button("Remove", () => change([{ kind: "entry", section, name, position }]), "link"),
      ),
    entry.problems.length > 0 && problemList(entry.problems.slice(0, 2)),
  );
}

// `price[2027-28, …]` stands for as many values as the data turn out to have.
const howMany = (names) => (names.some((name) => name.endsWith("…]")) ? "Some" : names.length);

function status(input) {
  if (input.has_faults) return ["fail", "Needs mending"];
  if (input.missing.length) return ["fail", input.count ? `${howMany(input.missing)} missing` : "Missing"];
  if (input.count) return ["pass", `✓ ${counted(input.count, input.is_table ? "row" : "value")}`];
  return ["not", input.has_default ? "Has a default" : "Not given"];
}

function card(input, outline, actions) {
  const [tone, words] = status(input);
  const isSingle = !input.slots.length;
  const act = (label, action) => Object.assign(button(label, action, "small"), { ariaLabel: `${label} ${input.name}` });
  return element(
    "section",
    { className: `card ${colourOf(outline, input.name)}` },
    element(
      "h3",
      {},
      element("code", {}, input.name),
      element("span", { className: `status ${tone}` }, words),
      isSingle ? valueField(input, "list") : act("Type", () => actions.type(input.name)),
      act("Point", () => actions.map({ name: input.name })),
    ),
    input.description && aside(input.description),
    input.from_example > 0 &&
      madeUp(`${counted(input.from_example, input.is_table ? "row" : "value")} from the example: may be made up.`),
    !isSingle && input.missing.length > 0 && element("p", { className: "lack" }, shortList(input.missing)),
    isSingle && input.rows[0].problem && problemList([{ ...input.rows[0].problem, place: "" }]),
    ...input.entries.map((entry) => entryLine(entry, actions)),
  );
}

export const strayLine = (name, more) =>
  element(
    "p",
    { className: "warning" },
    "The rulebook has no input called ",
    element("code", {}, name),
    ". ",
    button("Remove its figures from the case", () => change([{ kind: "clear", name }], more), "link"),
  );

/** `actions` has `locate(entry)`, `map(entry)` and `type(name)`. */
export function listInputs(node, outline, actions) {
  const theirs = outline.claims.map((claim) => entryLine(claim, actions, element("code", {}, `${claim.name} `)));
  redraw(node, () => [
    ...outline.strays.map((name) => strayLine(name)),
    ...outline.inputs.map((input) => card(input, outline, actions)),
    theirs.length &&
      element("section", { className: "card tint-theirs" }, element("h3", {}, "The business's own figures"), ...theirs),
    outline.rulebook && aside(`Under ${outline.rulebook}`, outline.extends && `, on top of ${outline.extends}`, "."),
  ]);
}
