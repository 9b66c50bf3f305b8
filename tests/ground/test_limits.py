import math

import pytest

from ground import limits
from ground.errors import InputError


@pytest.mark.parametrize(
    ("check", "limit"),
    [
        (limits.check_duration, limits.MAX_DURATION),
        (limits.check_revolutions, limits.MAX_REVOLUTIONS),
        (limits.check_runs, limits.MAX_RUNS),
    ],
)
def test_a_limit_is_allowed_and_more_is_not(check, limit):
    check(limit, "It")
    for beyond, cause in ((limit + 1, "the limit is"), (math.inf, "finite"), (math.nan, "finite")):
        with pytest.raises(InputError, match=cause):
            check(beyond, "It")


def test_a_campaign_needs_a_run():
    with pytest.raises(InputError, match="at least one"):
        limits.check_runs(0)
