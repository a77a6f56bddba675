import json

import pytest

import arena
from support import run_arena

HEADER = "target,defender_covered,defender_uncovered,attacker_covered,attacker_uncovered\n"


def test_a_game_solved_by_hand(tmp_path):
    # The attacker is indifferent when 30(1 - x) = 10x, and then spares the defender at the shed.
    (tmp_path / "g.csv").write_text(HEADER + "[b]bank,0,-100,0,30\nshed,0,-8,0,10\n")
    solved = json.loads(run_arena("solve", tmp_path / "g.csv", "--json").stdout)
    assert (solved["value"], solved["action"], solved["response"]) == (-6, [0.75, 0.25], 1)
    assert (solved["action_names"], solved["response_name"]) == (["[b]bank", "shed"], "shed")
    text = " ".join(run_arena("solve", tmp_path / "g.csv").stdout.split())
    for expected in ("Value -6 ", "Response shed", "[b]bank 0.75 shed 0.25"):
        assert expected in text


def test_warnings_go_to_stderr(tmp_path):
    (tmp_path / "g.csv").write_text(HEADER + "a,1,0,1,1\nb,1,0,0,2\n")
    for command in (["solve"], ["match", "random", "myopic", "-g"]):
        done = run_arena(*command, tmp_path / "g.csv", "--json")
        assert done.stderr.startswith("Warning: covering 'a'")
        assert json.loads(done.stdout)["format"] == 1


@pytest.mark.parametrize("game", ["pricing", "classification"])
def test_a_response_that_depends_on_the_draw_is_null(game):
    solved = json.loads(run_arena("solve", game, "--seed", "3", "--json").stdout)
    assert solved["value"] == arena.game(game, seed=3).solve().value
    assert solved["response"] is solved["response_name"] is None
