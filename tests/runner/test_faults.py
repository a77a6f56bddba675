"""A faulty plugin fails its own match, and no other."""

import pytest

import arena
from support import run_arena
from support.running import FAULTY, matches_in

PRINCIPALS = {
    "Raises": ("error", "in round 2: KeyError", "raise KeyError"),
    "Interrupts": ("error", "KeyboardInterrupt", "raise KeyboardInterrupt"),
    "Prints": ("error", "file=sys.stderr", 'print("debugging")'),
    "NotANumber": ("error", "in round 1: infeasible action", "infeasible action"),
    "Exits": ("error", "killed its process (exit status 0)", "os._exit(0)"),
    "KillsItself": ("error", "killed its process", "os.kill(os.getpid()"),
    "Segfaults": ("error", "killed its process (signal SIGSEGV)", "ctypes.string_at(0)"),
    "Hangs": ("timeout", "timeout of 1 s", "in observe"),
    "HangsInC": ("timeout", "timeout of 1 s", "sum(range(10**15))"),
}


def test_each_fault_fails_its_own_match(tmp_path):
    names = [*PRINCIPALS, "WritesToDescriptor", "Steady"]
    players = [word for name in names for word in ("-p", f"{FAULTY}:{name}")]
    rest = "-a myopic -g security --rounds 20 --seeds 1 --timeout 1 --jobs 1 --out r.json"
    done = run_arena("tournament", *players, *rest.split(), cwd=tmp_path)

    assert done.returncode == 1, done.stderr
    assert "9 of 11 matches failed" in done.stderr
    matches = dict(zip(names, matches_in(tmp_path / "r.json"), strict=True))
    for name, (status, error, line) in PRINCIPALS.items():
        match = matches[name]
        assert (match["status"], match["culprit"], match["regret"]) == (status, "principal", None)
        assert f"faulty.py:{name}" in match["error"]
        assert error in match["error"]
        assert line in match["traceback"]
    alone = arena.match(f"{FAULTY}:Steady", "myopic", rounds=20)
    assert matches["Steady"]["regret"] == matches["WritesToDescriptor"]["regret"] == alone.regret
    for noise in ("imported faulty.py", "from a descriptor", "from a child"):
        assert noise in done.stderr
        assert noise not in done.stdout


@pytest.mark.parametrize(
    ("principal", "agent", "status", "culprit"),
    [
        ("Hangs", "Forks", "timeout", "principal"),
        ("Exits", "Forks", "error", "principal"),
        ("Steady", "HangsInFork", "timeout", "agent"),
        ("Steady", "ExitsInFork", "error", "agent"),
        ("Steady", "Chats", "error", "agent"),
        ("Slow", "Dawdles", "timeout", "agent"),
        ("Slow", "Forks", "timeout", "agent"),  # all in one rollout, so the agent chose to wait
        ("Slow", None, "timeout", "principal"),
    ],
)
def test_the_culprit_is_whoever_is_stuck_or_used_the_time(principal, agent, status, culprit):
    results = arena.tournament(
        principals=f"{FAULTY}:{principal}",
        agents=f"{FAULTY}:{agent}" if agent else "myopic",
        games="security",
        rounds=10_000,
        seeds=1,
        timeout=1.5 if status == "timeout" else None,
    )
    (match,) = results.matches
    assert (match.status, match.culprit) == (status, culprit), match.traceback
    assert match.error.startswith(f"{culprit} {getattr(match, culprit)} ")
    assert match.traceback.startswith("Traceback")


def test_a_broken_game_plugin_fails_its_own_board():
    class Broken(arena.games.GameFactory):
        def build(self, rng):
            raise ZeroDivisionError

    results = arena.tournament(
        principals="random", agents="myopic", games=[Broken, "security"], rounds=5, seeds=1, jobs=1
    )
    assert [(m.status, m.culprit) for m in results.matches] == [("error", "game"), ("ok", None)]
