// What stands beside the editor: the verdict, the typeset clauses, the figures and the statements to amend.

import { offerStatements } from "./amending.js";
import { Lane } from "./api.js";
import { casesFor, offerCases } from "./catalogue.js";
import { recall, remember } from "./memory.js";
import { Result, byId, counted, noResult, problemList, tabs } from "./page.js";
import { offerWorking } from "./working.js";

// While typing, a question waits this long for the one before it. The slower panes wait for a pause.
const PATIENCE_MS = 300;
const PAUSE_MS = 120;

export class Effects {
  #lanes = { draft: new Lane("draft"), typeset: new Lane("typeset"), report: new Lane("report") };
  #verdict = new Result("verdict");
  #clauses = new Result("clauses");
  #report = new Result("draft-report");
  #editor;
  #name = null;
  #formulas = [];
  #isSound = false;
  #asking = null;
  #waiting = null;
  #pause = null;
  /** The rule files that the text uses or amends, after its own. */
  restsOn = [];

  constructor(editor) {
    this.#editor = editor;
    this.showPane = tabs(byId("panes"), (id) => (id === "clauses" ? this.follow() : this.#askReport()));
    this.showPane("clauses");
    this.#verdict.show(noResult("No verdict", "Open a rule file to begin."));
    byId("draft-case").onchange = () => {
      remember(`case:${this.#name}`, this.case);
      this.update();
    };
  }

  get case() {
    return byId("draft-case").value;
  }

  get #question() {
    return { rules: { name: this.#name, text: this.#editor.text }, case: this.case };
  }

  open(name) {
    this.#name = name;
    this.restsOn = [];
    for (const result of [this.#verdict, this.#clauses, this.#report]) result.show();
    this.#offerBase([]);
    this.listCases(recall(`case:${name}`) ?? "");
    this.update();
  }

  listCases(chosen) {
    offerCases(byId("draft-case"), "No case", chosen, this.restsOn);
  }

  update() {
    if (!this.#name) return;
    this.#isSound = false;
    for (const lane of Object.values(this.#lanes)) lane.forget();
    for (const result of [this.#verdict, this.#report]) result.stale("Updating…");
    clearTimeout(this.#pause);
    if (!this.#asking) this.#ask();
    else this.#waiting ??= setTimeout(() => this.#ask(), PATIENCE_MS);
  }

  async #ask() {
    clearTimeout(this.#waiting);
    this.#waiting = null;
    const question = (this.#asking = this.#question);
    const reply = await this.#lanes.draft.ask(question, (part) => {
      if (part.problems) this.#showProblems(part);
      if (part.colours) this.#editor.colour(part.colours);
      if (part.verdict) this.#showVerdict(part.verdict, question);
    });
    if (reply?.errors) this.#verdict.show(noResult("No verdict", "This case cannot be checked."), problemList(reply.errors));
    if (this.#asking !== question) return;
    this.#asking = null;
    if (this.#waiting) this.#ask();
  }

  #showProblems({ problems, rests_on: restsOn }) {
    this.#editor.mark(problems);
    const errors = problems.filter((problem) => problem.severity === "error").length;
    const warnings = problems.length - errors;
    const tally = [errors && counted(errors, "error"), warnings && counted(warnings, "warning")].filter(Boolean);
    byId("tally").textContent = tally.join(", ") || "No problems";
    if (restsOn && String(restsOn) !== String(this.restsOn) && this.#chooseCase(restsOn)) return this.update();
    this.#isSound = !errors;
    if (errors) {
      this.#verdict.show(noResult("No verdict", `The text has ${counted(errors, "error")}, listed below it.`));
      this.#report.hint("There are no figures until the text is mended.");
      this.#clauses.stale("Out of date: the text has errors");
      return;
    }
    if (!this.case) this.#verdict.show(noResult("No verdict", "Choose a case to try these rules on."));
    this.#pause = setTimeout(() => Promise.all([this.#askClauses(), this.#askReport()]), PAUSE_MS);
  }

  /** Until the drafter picks one: a case of their own, or else the last shipped. Returns whether it changed. */
  #chooseCase(restsOn) {
    this.restsOn = restsOn;
    const [before, fitting] = [this.case, casesFor(restsOn)];
    const likely = fitting.find((each) => !each.shipped) ?? fitting.at(-1);
    this.listCases(recall(`case:${this.#name}`) ?? likely?.name ?? "");
    return this.case !== before;
  }

  #showVerdict(html, question) {
    const parts = Object.assign(document.createElement("template"), { innerHTML: html }).content;
    // The chart and the notes are in the pane below.
    this.#verdict.show(...parts.querySelectorAll(".verdict, table, .warning, .aside:not(figure + *)"));
    offerWorking(this.#verdict.node, question);
  }

  async #askClauses() {
    const reply = await this.#lanes.typeset.ask({ rules: this.#question.rules }, (part) => {
      if (part.colours) this.#editor.colour(part.colours);
    });
    if (reply?.errors) return this.#clauses.show(problemList(reply.errors));
    if (!reply) return;
    this.#clauses.html(reply.html);
    this.#formulas = reply.formulas;
    this.#offerBase(reply.base);
    this.follow();
  }

  async #askReport() {
    if (!this.#name) return this.#report.hint("Open a rule file, and choose a case.");
    if (!this.#isSound || this.#report.node.hidden) return;
    if (!this.case) return this.#report.hint("Choose a case to see its figures.");
    const question = this.#question;
    const reply = await this.#lanes.report.ask(question);
    if (reply?.errors) return this.#report.hint("There are no figures, for the reason given above.");
    if (!reply) return;
    this.#report.html(reply.html);
    offerWorking(this.#report.node, question);
  }

  #offerBase(statements) {
    byId("base-tab").hidden = !statements.length;
    if (!statements.length && !byId("base").hidden) this.showPane("clauses");
    offerStatements(statements, this.#editor, () => this.showPane("clauses"));
  }

  /** Brings the formula under the caret into view. */
  follow() {
    const { caret } = this.#editor;
    const at = this.#formulas.findIndex((range) => range && range[0] <= caret && caret <= range[1]);
    this.#clauses.node.querySelectorAll(".display").forEach((display, position) => {
      const isNew = position === at && !display.classList.contains("current");
      display.classList.toggle("current", position === at);
      if (isNew) display.scrollIntoView({ block: "center" });
    });
  }
}
