import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "arena",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("arena")
pytest.register_assert_rewrite("support")
