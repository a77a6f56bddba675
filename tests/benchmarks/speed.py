"""Time the engine and the look-ahead agents: python tests/benchmarks/speed.py [--slow]

With --slow, the 48 reference matches are also played by the plain full-rollout agent.
"""

import subprocess
import sys
import time
from pathlib import Path

import arena
from arena.games import SecurityGame

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.reference import FullRollout, reference_matches

# The first 10-target game of the paper's Appendix D, as its authors' code draws it.
DEFENDER = [
    0.34575972518944614,
    0.5610543855199159,
    0.46886386950355724,
    0.6426792918568847,
    0.6399879040594018,
    0.3862963026413208,
    0.38823212757154835,
    0.6509360887675096,
    0.7290696768418525,
    0.6879663173710473,
]
ATTACKER = [
    0.42890863497893333,
    0.5004975627617294,
    0.5917314675860681,
    0.60635101349145,
    0.43512537739519747,
    0.5305980930328125,
    0.5015415826539049,
    0.2568842247953411,
    0.636413310806187,
    0.6913205953180583,
]


def authors_constants(batch):
    slope, width = 1 / min(DEFENDER + ATTACKER), 1 / 28
    return f"slope={slope},width={width},pullback={width * (10 * batch / 1000) / (100 * slope**4)}"


class Trivial(arena.Principal):
    def act(self):
        return (0.5, 0.25, 0.25)

    def observe(self, action, response):
        self.last = response


def best_of(runs, measure):
    return min(measure() for _ in range(runs))


def seconds(principal, agent, game, rounds):
    result = arena.match(principal, agent, game, rounds=rounds)
    assert result.status == "ok", result.error
    return result.seconds


def reference_total(agent=lambda spec: spec):
    return sum(
        seconds(row["principal"], agent(row["agent"]), game, row["rounds"])
        for row, game in reference_matches()
    )


def command(*args):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "arena", *args], check=True, capture_output=True)
    return time.perf_counter() - start


def main():
    print(f"48 reference matches: {best_of(3, reference_total):.2f} s")
    if "--slow" in sys.argv:
        print(f"  with full rollouts: {reference_total(FullRollout.like):.2f} s")
    game = SecurityGame(DEFENDER, [0] * 10, [0] * 10, ATTACKER)
    for spec, batch in (("clinch-repeat:batch=6,", 6), ("clinch-threaded-simple:", 1)):
        match = (spec + authors_constants(batch), "discounting:gamma=0.94", game, 1000)
        print(f"{spec[:-1]} at 10 targets: {best_of(3, lambda m=match: seconds(*m)):.3f} s")
    # The authors' pullback keeps every thread searching, so that all rounds are heard.
    match = (match[0].partition(",pullback")[0], *match[1:])
    print(f"  with the paper's pullback: {best_of(3, lambda: seconds(*match)):.3f} s")
    rate = 200_000 / best_of(3, lambda: seconds(Trivial, "myopic", "security", 200_000))
    print(f"a trivial principal against myopic: {rate:,.0f} rounds a second")
    for flag in ("--help", "list"):
        print(f"arena {flag}: {best_of(5, lambda flag=flag: command(flag)):.2f} s")


if __name__ == "__main__":
    main()
