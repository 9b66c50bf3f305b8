import pytest


@pytest.mark.parametrize("rate", [1, 3, 5, 7, 20])
def test_steps_keep_to_the_grid_across_wrap_around_and_weeks_of_sleep(pico, rate):
    clock, began = pico.clock.StepClock(rate), pico.now
    first = 1234
    for step in [
        *range(first, first + 10 * rate),
        *range(first + 10**4, first + 30 * 86400 * rate, 86399 * rate + 1),
    ]:
        while (wait := clock.until(step)) > 0:
            pico.sleep_us(1000 * wait)
        assert pico.now - began == 1000 * ((step - first) * 1000 // rate)


def test_a_step_that_has_begun_is_due_in_the_past(pico):
    clock = pico.clock.StepClock(5)
    assert clock.until(0) == 0
    pico.sleep_us(4_250_000)
    assert [clock.until(step) for step in (0, 21, 22)] == [-4250, -50, 150]
