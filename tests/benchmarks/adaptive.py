"""`clinch-adaptive` on seeds that it was not tuned on.

python tests/benchmarks/adaptive.py rivals|stress|growth [PRINCIPAL]...
"""

import statistics
import sys

import arena

USUAL = ["myopic", *(f"discounting:gamma={g}" for g in (0.5, 0.85, 0.95)), "hyperbolic:k=1"]
STRONG = [
    "discounting:gamma=0.85,depth=2",
    "discounting:gamma=0.95,depth=2",
    "optimal:gamma=0.85,nodes=50000",
    "optimal:gamma=0.95,nodes=50000",
    "adversarial:epsilon=0.000001",
    "adversarial:epsilon=0.01",
]
RIVALS = ["clinch-adaptive", "clinch-threaded-simple", "clinch-threaded"]
# Principals, targets, horizons, agents, and how many seeds from 100 on.
PARTS = {
    "rivals": (RIVALS, [3, 10], [10**4], USUAL, 20),
    "stress": (
        RIVALS[:2],
        [3],
        [10**4],
        ["discounting:gamma=0.85", "discounting:gamma=0.95", *STRONG],
        10,
    ),
    "growth": (RIVALS[:1], [3], [10**4, 10**5, 10**6], USUAL + STRONG, 10),
}

if __name__ == "__main__":
    principals, sizes, horizons, agents, seeds = PARTS[sys.argv[1]]
    for principal in sys.argv[2:] or principals:
        for targets in sizes:
            for agent in agents:
                for rounds in horizons:
                    matches = [
                        arena.match(principal, agent, f"security:{targets=}", rounds=rounds, seed=s)
                        for s in range(100, 100 + seeds)
                    ]
                    regret = statistics.fmean(match.regret for match in matches)
                    proved = sum(match.notes.get("proved_optimal", 0) for match in matches)
                    note = f"{proved} proved optimal" if agent.startswith("optimal") else ""
                    print(principal, targets, agent, rounds, f"{regret:.1f}", note, flush=True)
