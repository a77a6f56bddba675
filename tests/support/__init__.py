"""Helpers shared by the tests."""

import os
import subprocess
import sys
from pathlib import Path

import arena

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests" / "fixtures"


def run_arena(*args, cwd=None, env=None, timeout=300):
    """Run the real command in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "arena", *map(str, args)],
        cwd=cwd,
        env={**os.environ, "COLUMNS": "80", "PYTHONIOENCODING": "utf-8", **(env or {})},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=timeout,
        check=False,
    )


def play(principal, agent, game="security", rounds=1000, seed=0):
    """A match that must finish."""
    result = arena.match(principal, agent, game, rounds=rounds, seed=seed)
    assert result.status == "ok", result.traceback
    return result
