"""What each experiment plays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple


class Run(NamedTuple):
    game: str
    principal: str
    agent: str
    rounds: int


@dataclass(frozen=True)
class Panel:
    title: str
    x: Literal["targets", "rounds"]
    y: Literal["queries", "regret"]
    series: dict[str, dict[int, Run]]
    """For each line, the matches behind each of its points."""
    power_law: bool = False
    """Whether to fit an exponent, and plot on logarithmic axes."""


def queries(quick: bool) -> list[Panel]:
    """Figure 3: queries to come within 1e-8 of the optimal coverage."""
    sizes = {
        "clinch-simplex": [5, 8, 13] if quick else [5, 7, 11, 15, 21, 33, 45, 62, 100],
        "security-search": [5, 8] if quick else [5, 7, 11, 15, 21],
    }
    settings = {
        "Setting 1: symmetric payoffs": "security-symmetric:noise=0.0005",
        "Setting 2: random payoffs": "security:low=0,high=1",
    }
    return [
        Panel(
            title,
            "targets",
            "queries",
            {
                name: {
                    n: Run(f"{game},targets={n}", f"{name}:accuracy=1e-8", "myopic", 10**7)
                    for n in counts
                }
                for name, counts in sizes.items()
            },
            power_law=True,
        )
        for title, game in settings.items()
    ]


def _horizons(
    targets: int, setting: str, values: list[float], batches: list[int], quick: bool
) -> list[Panel]:
    longest = 500 if targets == 3 else 1000
    horizons = [20, 40] if quick else [longest * k // 5 for k in range(1, 6)]
    principals = {f"batch={batch}": f"clinch-repeat:batch={batch}" for batch in batches}
    principals["threaded"] = "clinch-threaded-simple"
    game, agents = f"security:targets={targets}", [f"{setting}={value}" for value in values]
    return [
        Panel(
            f"{targets} targets, {agent}",
            "rounds",
            "regret",
            {
                label: {rounds: Run(game, principal, agent, rounds) for rounds in horizons}
                for label, principal in principals.items()
            },
        )
        for agent in agents
    ]


def geometric(quick: bool) -> list[Panel]:
    """Figure 4 and Appendix D.3: batches and threads against geometric discounting."""
    return [
        *_horizons(3, "discounting:gamma", [0.5, 0.75, 0.85], [1, 4, 7, 11, 15], quick),
        *_horizons(10, "discounting:gamma", [0.5, 0.92, 0.94], [1, 4, 6, 9, 12], quick),
    ]


def hyperbolic(quick: bool) -> list[Panel]:
    """Appendix D.4: batches and threads against hyperbolic discounting."""
    return [
        *_horizons(3, "hyperbolic:k", [1, 2, 3], [1, 2, 4, 8, 12], quick),
        *_horizons(10, "hyperbolic:k", [0.1, 0.3, 0.5], [1, 2, 4, 8, 12], quick),
    ]


def growth(quick: bool) -> list[Panel]:
    """Table 1: how regret grows in each family, beside the paper's bound."""
    rows = [
        ("log T", "security", "clinch-batched:gamma=0.85", [10**5, 10**6, 10**7]),
        ("T^0.5", "pricing", "se:gamma=0.85", [10**4, 10**5, 10**6]),
        ("(log T)^4", "finite", "robust-stack-threaded", [10**4, 10**5, 10**6]),
        ("T^0.75", "classification", "gdwog-cycled:gamma=0.85", [10**4, 10**5, 10**6]),
    ]
    return [
        Panel(
            f"{game}: {principal}, bound {bound}",
            "rounds",
            "regret",
            {
                agent: {
                    rounds: Run(game, principal, agent, rounds)
                    for rounds in ([100, 300] if quick else horizons)
                }
                for agent in ("myopic", "discounting:gamma=0.85")
            },
            power_law=True,
        )
        for bound, game, principal, horizons in rows
    ]


FIGURES: dict[str, Callable[[bool], list[Panel]]] = {
    "queries": queries,
    "geometric": geometric,
    "hyperbolic": hyperbolic,
    "growth": growth,
}
ALIASES = {"figure-3": "queries", "figure-4": "geometric", "table-1": "growth"}
