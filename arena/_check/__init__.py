"""Leaderboard regression: baselines, and how new results differ from them."""
