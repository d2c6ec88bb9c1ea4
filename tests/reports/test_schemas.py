import json
import tomllib

import jsonschema
import pytest
from support import PROPOSAL, ROOT

from annexure.reports.json.schemas import all_schemas


def validate(data, name):
    jsonschema.validate(data, json.loads((ROOT / f"schemas/{name}.schema.json").read_text(encoding="utf-8")))


def test_the_schemas_are_current():
    paths = (ROOT / "schemas").rglob("*.json")
    on_disk = {path.relative_to(ROOT / "schemas").as_posix(): path.read_text(encoding="utf-8") for path in paths}
    assert on_disk == all_schemas(), "run `make schemas`"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("check", ["check", PROPOSAL]),
        ("eval", ["eval", PROPOSAL]),
        ("explain", ["explain", PROPOSAL, "basket"]),
        ("formula", ["formula", PROPOSAL, "b3_bill_cap", "--free", "X[2016]"]),
        ("solve", ["solve", PROPOSAL, "--vary", "X[2016]"]),
        ("diff", ["diff", "atco-2015/tariff-variation-june", "atco-2015/tariff-variation", "--case", PROPOSAL]),
        ("test", ["test", PROPOSAL]),
        ("sweep", ["sweep", PROPOSAL, "allowed_change", "--draw", "X[2016]=normal(-10%, 1%)", "--count", "50"]),
        ("list", ["list"]),
        ("fmt", ["fmt", "--check", "atco-2015/tariff-variation"]),
        ("lint", ["lint", "atco-2015/tariff-variation"]),
        ("error", ["check", "nowhere.toml"]),
        ("written", ["new", "atco-2015/tariff-variation", "p"]),
    ],
)
def test_real_output_fits_its_schema(cli, name, words):
    validate(cli(*words, "--json").json, f"output/{name}")


@pytest.mark.long
@pytest.mark.parametrize("path", sorted((ROOT / "rules").rglob("*.toml")), ids=lambda path: path.stem)
def test_shipped_cases_fit_their_schemas(path):
    case = json.loads(json.dumps(tomllib.loads(path.read_text(encoding="utf-8")), default=str))
    validate(case, "case")
    validate(case.get("inputs", {}), f"inputs/{case['rules']}")


@pytest.mark.parametrize("inputs", [{"N": 2030}, {"X": {"2016": 2.5}}, {"P1": {"Z9": {}}}, {"n": 2016}])
def test_an_input_schema_refuses_what_the_model_does(cli, inputs):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(inputs, cli("schema", "atco-2015/tariff-variation").json)
