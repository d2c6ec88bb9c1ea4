import pytest

import annexure


@pytest.fixture
def read(write):
    """Reads one file for the input `v`, and gives its values, or its rows as dictionaries."""

    def read(declaration, content, options="", name="data.csv"):
        write("r.rule", f'unit GJ unit TJ = 1000 GJ set Class = {{"A1", "B2"}} input v{declaration}')
        entry = f'path = "{write(name, content)}"' + (f", {options}" if options else "")
        case = annexure.load_case(write("c.toml", f'rules = "r.rule"\nfiles.v = {{ {entry} }}'))
        read.warnings = [warning.message for warning in case.warnings]
        values = case.inputs["v"].values if "v" in case.inputs else {}
        if "table" in declaration:
            return [dict(row.fields) for row in values[()]]
        return {key[0] if len(key) == 1 else key: value for key, value in values.items()}

    return read
