"""Resuming, and what the store refuses."""

from pathlib import Path

import numpy as np
import pytest

from ground.errors import InputError, SoftdockWarning
from ground.scenario import parse_scenario
from hil.campaign import read_campaign, run_campaign, store
from hil.campaign.records import RECORD

SAMPLE = Path(__file__).parents[2] / "samples" / "campaign-1.store"

pytestmark = pytest.mark.usefixtures("no_report")


def first_progress(scenario, runs, **options):
    seen = []
    return run_campaign(scenario, runs, workers=1, progress=lambda done, _: seen.append(done), **options), seen[0]


def test_a_store_of_format_1_opens():
    header, runs = read_campaign(SAMPLE)
    assert (header["name"], header["random_faults"]) == ("demo.toml", 0.5)
    assert runs["seed"].tolist() == list(range(6))
    assert header["outcomes"][runs["outcome"][0]] == "docked"
    assert runs["dv_by_mode"].sum(axis=1) == pytest.approx(runs["dv_used"])
    assert runs["dv_used"][0] == pytest.approx(17.79750, abs=1e-4)
    assert np.nanmedian(runs["closing_speed"]) == pytest.approx(0.075, abs=0.005)


def test_only_missing_seeds_are_flown_and_the_result_is_the_same(near, tmp_path, findings):
    run_campaign(near, 10, seed=5, workers=1, out=tmp_path)
    resumed, found = first_progress(near, 12, out=tmp_path)
    assert found == 7
    assert findings(resumed) == findings(run_campaign(near, 12, workers=1))
    assert read_campaign(tmp_path)[1]["seed"].tolist() == list(range(15))
    again, found = first_progress(near, 12, out=tmp_path)
    assert (found, again.steps_per_second) == (12, None)


def test_torn_and_damaged_records_are_flown_again(near, tmp_path, findings):
    whole = run_campaign(near, 8, workers=1, out=tmp_path)
    file = tmp_path / store.STORE_NAME
    data = bytearray(file.read_bytes())
    data[-3 * RECORD.itemsize + 30] ^= 1
    file.write_bytes(data[:-50])
    with pytest.warns(SoftdockWarning, match="damaged"):
        resumed, found = first_progress(near, 8, out=tmp_path)
        assert len(read_campaign(file)[1]) == 8
    assert (found, findings(resumed)) == (6, findings(whole))


def test_another_campaign_is_refused_but_a_reworded_file_is_not(near, tmp_path, monkeypatch):
    run_campaign(near, 2, workers=1, out=tmp_path)
    before = (tmp_path / store.STORE_NAME).read_bytes()
    assert first_progress(parse_scenario(f"# A note.\n{near.text}"), 2, out=tmp_path)[1] == 2
    for change in (
        {"errors.drag": 0.3},
        {"chaser.relative_position.2": "-7 m"},
        {"fault": [{"kind": "link-loss"}]},
    ):
        with pytest.raises(InputError, match="different scenario"):
            run_campaign(near.with_overrides(change), 2, workers=1, out=tmp_path)
    with pytest.raises(InputError, match="share of random faults"):
        run_campaign(near, 2, workers=1, random_faults=0.1, out=tmp_path)
    monkeypatch.setattr(store, "code_hash", lambda _: "edited")
    with pytest.raises(InputError, match="different flight code"):
        run_campaign(near, 2, workers=1, out=tmp_path)
    assert (tmp_path / store.STORE_NAME).read_bytes() == before


def test_two_campaigns_cannot_share_a_store(near, tmp_path):
    with store.open_store(tmp_path), pytest.raises(InputError, match="Another campaign"):
        run_campaign(near, 2, workers=1, out=tmp_path)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"seed,outcome\n" * 9, "not a softdock campaign store"),
        (lambda data: data[:4] + b"\7" + data[5:], "format 7"),
        (lambda data: data[:100], "damaged within its header"),
    ],
)
def test_a_file_that_is_no_store_is_refused_and_left_alone(near, tmp_path, spoil, cause):
    file, data = tmp_path / store.STORE_NAME, spoil(SAMPLE.read_bytes())
    file.write_bytes(data)
    with pytest.raises(InputError, match=cause):
        run_campaign(near, 2, workers=1, out=tmp_path)
    assert file.read_bytes() == data
