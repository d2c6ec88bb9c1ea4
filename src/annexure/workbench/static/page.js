// Small parts that every view uses. Only HTML from the server's escaping templates is ever set as HTML.

import { ask } from "./api.js";

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** A message as a sentence, with its `names` set as code. */
function prose(text) {
  const sentence = /^[a-z]+ /.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
  return sentence.split(/`([^`]+)`/).map((piece, at) => (at % 2 ? element("code", {}, piece) : piece));
}

/** With `goTo`, a problem in the editor's text is a button that leads to it. */
export function problemItem(problem, goTo) {
  const isHere = goTo && problem.range;
  const kind = problem.severity === "error" ? "Error" : "Warning";
  const words = [
    element("b", {}, isHere ? `${kind}, line ${problem.line}: ` : `${kind}: `),
    ...prose(problem.message),
    !isHere && problem.place && element("small", {}, problem.place),
    problem.remedy && element("small", {}, ...prose(problem.remedy)),
  ];
  const content = isHere ? [element("button", { onclick: goTo }, ...words)] : words;
  return element("li", { className: `is-${problem.severity}` }, ...content);
}

export const problemList = (problems) =>
  element("ul", { className: "problems" }, ...problems.map((problem) => problemItem(problem)));

export const noResult = (heading, words) =>
  element("p", { className: "verdict none" }, element("strong", {}, heading), element("span", {}, words));

export function notify(problems) {
  byId("notice").hidden = !problems;
  byId("notice-text").replaceChildren(problems ? problemList(problems) : "");
}

/** A place for an answer, which is marked from the moment that its question changes. */
export class Result {
  #html = null;

  constructor(id) {
    this.node = byId(id);
  }

  stale(words = "Working…") {
    this.node.dataset.stale = words;
    this.node.ariaBusy = "true";
  }

  show(...nodes) {
    this.#html = null;
    this.node.replaceChildren(...nodes);
    this.#current();
  }

  hint(words) {
    this.show(element("p", { className: "hint" }, words));
  }

  /** The same HTML again leaves alone what the reader has unfolded. Returns whether it was new. */
  html(html) {
    const isNew = html !== this.#html;
    if (isNew) this.node.innerHTML = this.#html = html;
    this.#current();
    return isNew;
  }

  #current() {
    delete this.node.dataset.stale;
    this.node.ariaBusy = "false";
  }
}

/** Arrow keys move between the tabs. Returns a function that selects one by the id of its panel. */
export function tabs(list, onSelect) {
  const all = [...list.children];
  const panelOf = (tab) => tab.getAttribute("aria-controls");
  function select(id) {
    for (const tab of all) {
      const isChosen = panelOf(tab) === id;
      tab.ariaSelected = String(isChosen);
      tab.tabIndex = isChosen ? 0 : -1;
      byId(panelOf(tab)).hidden = !isChosen;
    }
    onSelect(id);
  }
  for (const tab of all) tab.onclick = () => select(panelOf(tab));
  list.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    const shown = all.filter((tab) => !tab.hidden);
    const next = shown.at((shown.indexOf(event.target) + step) % shown.length);
    next.focus();
    next.click();
  };
  return select;
}

/** Makes a view's download buttons work. `stem` gives the start of the file's name. */
export function offerDownloads(view, question, stem) {
  for (const button of view.querySelectorAll("[data-document]")) {
    const label = button.textContent;
    button.onclick = async () => {
      if (button.textContent !== label) return;
      const { document } = button.dataset;
      const download = `${stem().split("/").pop().replace(/\.(rule|toml)$/, "")}-${document}`;
      button.textContent = "Writing…";
      const reply = await ask("download", { ...question(), document });
      button.textContent = label;
      notify(reply.errors);
      if (reply.errors) return;
      const bytes = Uint8Array.from(atob(reply.content), (letter) => letter.charCodeAt(0));
      const href = URL.createObjectURL(new Blob([bytes]));
      element("a", { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
  }
}
