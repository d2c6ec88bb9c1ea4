"""Writes record/, from whichever Annexure is installed. README.md says when that is right."""

import json
import re
from collections import defaultdict

from release import api, commands, files, workbench
from release.asking import HERE, workspace

# A question is a function, or several by name that must all give the one answer.
QUESTIONS = {
    "cases": files.CASES,
    "rulebooks": files.RULEBOOKS,
    "user-cases": files.USER_CASES,
    "own-words": files.OWN_WORDS,
    "data-files": files.DATA_FILES,
    "commands": commands.COMMANDS,
    "api": api.API,
    "workbench": {"routes": workbench.routes},
}


def ways(question):
    return question if isinstance(question, dict) else {"": question}


def answer(group, ask):
    with workspace(with_library=group in ("cases", "commands", "api")):
        return json.loads(json.dumps(ask()))


def path_of(group):
    return HERE / "record" / f"{group}.json"


def thinned(values):
    """The first, middle and last figures of each definition stand for the hundreds in a daily series."""
    series = defaultdict(list)
    for expression in values:
        series[expression.partition("[")[0]].append(expression)
    return {each[at]: values[each[at]] for each in series.values() for at in (0, len(each) // 2, -1)}


def portable(values):
    """Svensson's coefficients trade off against one another, so the release's own differ between processors."""
    return {
        expression: ["<any>", figure[1], "<any>"] if re.match(r"nss\b.*\.[βλ]|disagreement", expression) else figure
        for expression, figure in values.items()
    }


def laid_out(value, depth=0):
    """JSON with one thing to a line, where a thing is a list or whatever fits."""
    line = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, dict) or len(line) <= 160:
        return line
    entries = [f"{json.dumps(key, ensure_ascii=False)}: {laid_out(each, depth + 1)}" for key, each in value.items()]
    return "{\n" + ",\n".join(" " * (depth + 1) + entry for entry in entries) + "\n" + " " * depth + "}"


def main():
    for group, questions in QUESTIONS.items():
        answers = {name: answer(group, next(iter(ways(question).values()))) for name, question in questions.items()}
        if group == "cases":
            for each in answers.values():
                each["eval"]["values"] = portable(thinned(each["eval"]["values"]))
        path_of(group).parent.mkdir(exist_ok=True)
        path_of(group).write_text(laid_out(answers) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
