"""The example of a `Sweep` over a Dask DataFrame in docs/sweeps.md."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import PROPOSAL, ROOT

import annexure


@pytest.mark.long
def test_the_parts_on_a_local_cluster_add_up_to_the_one_process_result(tmp_path):
    (script,) = re.findall(r"```python\n(.*?dask.*?)```", (ROOT / "docs/sweeps.md").read_text("utf-8"), re.S)
    (tmp_path / "example.py").write_text(script, encoding="utf-8")
    prices = pd.DataFrame({"P[2016, B3, 3]": np.random.default_rng(0).uniform(13.1, 13.3, 4000).round(3)})
    (tmp_path / "scenarios").mkdir()
    for part in range(4):
        prices[part::4].to_parquet(tmp_path / f"scenarios/{part}.parquet", index=False)
    ran = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True, check=True)
    whole = annexure.sweep(annexure.load_case(PROPOSAL), prices)["verdict"].value_counts()
    assert ran.stdout.split() == [f"{verdict}={whole[verdict]}" for verdict in ("fail", "pass")]
