"""The two local fits on PwC's 46 bonds beside the nelson_siegel_svensson package, and the whole case."""

import warnings

import numpy as np
from measuring import ANNEXURE, START_UP, Result, best_of, process
from nelson_siegel_svensson.calibrate import calibrate_ns_ols, calibrate_nss_ols

import annexure
from annexure.engine.fitting.fit import Fit

CASE = "aemo-2017/cases/october-2016"


def measure(folder):
    result = annexure.check(annexure.load_case(CASE))
    fits = [found for found in result.run.finds.values() if len(found.residuals) == 46]
    assert [len(found.node.unknowns) for found in fits] == [4, 6]
    rows = result.case.inputs["averaged_bonds"].values[()]
    terms, yields = (np.array([float(row.fields[name]) for row in rows]) for name in ("term", "yield"))

    def ours():
        for found in fits:
            Fit(found.fit.model, list(found.fit.start), [float(each.unit.scale) for each in found.node.unknowns], False)

    def theirs():
        with warnings.catch_warnings(action="ignore"):
            calibrate_ns_ols(terms, 100 * yields, tau0=1 / 0.7173)
            calibrate_nss_ols(terms, 100 * yields, tau0=(1.6416, 4.5834))

    own, peer = best_of(ours, theirs, rounds=15)
    yield Result(
        "Two local fits on 46 bonds, once compiled", own, "nelson_siegel_svensson", peer, "ratio 2", own <= 2 * peer
    )
    own, peer = best_of(process(*ANNEXURE, "check", CASE), process(*START_UP), rounds=3)
    yield Result("`check` on that case, as a process", own, "importing SymPy, Lark and Pydantic", peer, "3 s", own <= 3)
