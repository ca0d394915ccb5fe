"""Write tests/panels/grunfeld.json. Run it as a script, with linearmodels installed."""

import json
from pathlib import Path

import numpy as np
from statsmodels.datasets import grunfeld


def main():
    import linearmodels

    data = grunfeld.load_pandas().data.astype({"year": int})
    data = np.log(data.set_index(["firm", "year"]))
    plain = {"debiased": False, "auto_df": False, "count_effects": False}
    found = {"version": linearmodels.__version__}
    holes = data.mask((np.arange(len(data)) % 37 == 5)[:, None] & [True, True, True])
    for name, frame in {"whole": data, "holes": holes}.items():
        firms = frame.groupby("firm")
        lags = firms.shift(1).add_prefix("L1.").join(firms.shift(2).add_prefix("L2."))
        for effects in ("entity", "two-way"):
            for h in (0, 3):
                rows = lags.assign(value=frame["value"], y=firms["invest"].shift(-h))
                rows = rows.dropna()
                model = linearmodels.PanelOLS(
                    rows.pop("y"),
                    rows,
                    entity_effects=True,
                    time_effects=effects != "entity",
                )
                kinds = {
                    "entity": {"cov_type": "clustered", "cluster_entity": True},
                    "date": {"cov_type": "clustered", "cluster_time": True},
                    "driscoll_kraay": {"cov_type": "kernel", "bandwidth": h + 1},
                }
                for kind, options in kinds.items():
                    fit = model.fit(**options, **plain)
                    row = [fit.nobs, fit.params["value"], fit.std_errors["value"]]
                    found[f"{name} {effects} {kind} {h}"] = row
        rows = lags.assign(y=frame["invest"]).dropna()
        model = linearmodels.PanelOLS(rows.pop("y"), rows, entity_effects=True)
        fit = model.fit(cov_type="clustered", cluster_entity=True, **plain)
        found[f"{name} VAR"] = [list(fit.params), list(fit.std_errors)]
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
    path = Path(__file__).parents[1] / "panels" / "grunfeld.json"
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
