"""How far regret moves between two runs of one tournament, such as on two Python versions.

old/bin/arena tournament tests/benchmarks/baseline_drift.toml --out old.json
new/bin/arena tournament tests/benchmarks/baseline_drift.toml --out new.json
python tests/benchmarks/baseline_drift.py old.json new.json
"""

import sys

import pandas as pd

import arena

old, new = (arena.load(path) for path in sys.argv[1:])
print(old.versions, new.versions, sep="\n")
keys = ["game", "principal", "agent", "seed"]
before, after = (pd.DataFrame(results.rows()).set_index(keys) for results in (old, new))
assert before.index.equals(after.index)

table = pd.DataFrame({"before": before.regret, "after": after.regret}).dropna()
table["floor"] = 1e-9 * before.rounds * before.benchmark.abs()
for noun, rows in (("matches", table), ("cells", table.groupby(keys[:3]).mean())):
    shift = (rows.after - rows.before).abs()
    share = (shift / rows.before.abs())[shift > rows.floor]
    print(f"\n{len(rows)} {noun}: {(shift == 0).sum()} identical, {len(share)} beyond rounding")
    if len(share):
        print(
            rows.assign(share=share)
            .dropna()
            .nlargest(12, "share")
            .drop(columns="floor")
            .to_string()
        )
