import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from helpers import ROOT, config
from ofbm_core import InputError
from ofbm_workflow.batches import plan_batches
from ofbm_workflow.catalogue import PAPERS, SETS, Item, items_of
from ofbm_workflow.config import load_project
from ofbm_workflow.plan import Plan
from ofbm_workflow.schema import check_no_repeated_keys


def cells(**scenario):
    return load_project(config(scenarios={"a": scenario})).studies["s"].cells


@pytest.mark.parametrize(
    ("scenario", "key", "message"),
    [
        ({"hurts": [0.5]}, "hurts", "Did you mean 'hurst'"),
        ({"hurst": {"values": [0.5], "size": [2]}}, "hurst", "Did you mean 'sizes'"),
        ({"hurst": [0.5, 1.2]}, "hurst", "between 0 and 1"),
        ({"hurst": 0.5}, "hurst", "Expected a list"),
        ({"hurst": None}, "hurst", "Set it"),
        ({"hurst": {"values": [0.5, 0.6], "sizes": [2]}}, "hurst", "2 values but 1 sizes"),
        ({"hurst": [0.5, "0.5 + gpa"], "sweep": {"gap": [0.1]}}, "hurst", "Did you mean 'gap'"),
        ({"hurst": [0.5, "open('x')"]}, "hurst", "does not give a number"),
        ({"hurst": [0.1, 0.9], "correlation": 0.9}, "correlation", "strongest correlation that works"),
        ({"hurst": {"values": [0.1, 0.9], "draw": 4}}, "correlation", "No process"),
        ({"mixing": [[1, 2], [2, 4]]}, "mixing", "singular"),
        ({"mixing": [[1]]}, "mixing", "2 × 2"),
        ({"mixing": [[1, 0], [1]]}, "mixing", "equal length"),
        ({"mixing": "orthogonl"}, "mixing", "Did you mean 'orthogonal'"),
        ({"octaves": [2, 9]}, "octaves", "Use octaves 2 to 7"),
        ({"octaves": [2, "N / 3"]}, "octaves", "whole number"),
        ({"methods": ["chi"]}, "methods", "Did you mean 'chi2'"),
        ({"methods": ["dip"]}, "methods", "from 4"),
        ({"resamples": 0}, "resamples", "'chi2' needs"),
        ({"resamples": 10**6}, "resamples", "limit"),
        ({"replicates": 10**8}, "replicates", "limit"),
        ({"sample_sizes": ["2^40"]}, "sample_sizes", "limit"),
        ({"hurst": {"values": [0.5], "sizes": [10**9]}}, "hurst", "limit"),
        ({"alpha": 5}, "alpha", "a level"),
        ({"wavelet": "x", "block_length": 3}, "wavelet", "Daubechies"),
        ({"sweep": {"alpha": [0.1]}}, "sweep", "cannot be swept"),
        ({"sweep": {"weights": ["equal"]}}, "weights", "'counts' or 'uniform'"),
        ({"noise": 1, "synthesis": "direct"}, "synthesis", "full"),
    ],
)
def test_errors_name_the_study_the_scenario_and_the_key(scenario, key, message):
    with pytest.raises(InputError, match=f"study 's', scenario 'a', key '{key}'.*{message}"):
        cells(**{"hurst": [0.5, 0.6]} | scenario)


@pytest.mark.parametrize("name", ["../up", "a/b", "..", "", "a\\b", ".hidden"])
def test_unsafe_names(name):
    for bad in (
        {"studies": {name: config()["studies"]["s"]}},
        config(scenarios={name: {"hurst": [0.5, 0.5]}}),
    ):
        with pytest.raises(InputError, match="unsafe as a path"):
            load_project(bad)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"studies": {"Gallery": config()["studies"]["s"]}}, "already uses this name"),
        (config({"only": "t"}), "Unknown study 't'"),
        (config({"sise": "quick"}), "Did you mean 'size'"),
        (config(scenarios=None), "'scenarios' is missing"),
        (config(replicates=10**7, batch_size=1), "above the limit"),
        ({}, "'studies' is missing"),
    ],
)
def test_errors_above_the_scenario(settings, message):
    with pytest.raises(InputError, match=message):
        Plan(settings)


def test_a_study_beyond_the_memory_is_refused():
    huge = config(scenarios={"a": {"hurst": {"values": [0.5], "sizes": [512]}}}, sample_sizes=["2^27"], methods=[])
    with pytest.raises(InputError, match=r"scenario 'a'.*GB of memory"):
        Plan(huge).check_fits_here(simulation_too=True)


def test_repeated_keys(tmp_path):
    (tmp_path / "c.yaml").write_text("a:\n  b: 1\n  b: 2\n")
    with pytest.raises(InputError, match="line 3: 'b' appears twice"):
        check_no_repeated_keys(tmp_path / "c.yaml")


def test_short_forms():
    found = cells(
        hurst={"values": [0.5, "0.5 + gap"], "sizes": [1, 2]},
        sweep={"gap": {"from": 0, "to": 0.3, "step": 0.1}},
        sample_sizes=["2^12"],
        octaves=[2, "log2(N) - 6"],
    )
    assert [cell.settings.hurst for cell in found] == [(0.5, h, h) for h in (0.5, 0.6, 0.7, 0.8)]
    assert {(cell.settings.n_samples, cell.settings.octaves) for cell in found} == {(4096, (2, 6))}
    assert cells(hurst={"from": 0.4, "to": 0.6, "count": 3})[0].settings.hurst == (0.4, 0.5, 0.6)


def test_spellings_of_one_model_share_an_identity():
    spellings = [
        {"hurst": [0.7, 0.7]},
        {"hurst": ["0.8 - 0.1", "7e-1"], "resamples": "40", "block_length": 6.0},
        {"hurst": {"values": [0.7], "sizes": [2]}, "correlation": [[1, 0.3], [0.3, 1]], "alpha": 0.2},
    ]
    assert len({cells(**spelling)[0].settings.digest for spelling in spellings}) == 1


def test_the_published_studies():
    project = load_project(yaml.safe_load((ROOT / "config.yaml").read_text()) | {"only": ",".join(PAPERS)})
    items = [item for study in project.studies.values() for item in items_of(study)]
    assert (sum(not item.is_table for item in items), sum(item.is_table for item in items)) == (17, 5)
    skipped = {(point["scenario"], point["gap"]) for point in project.studies["equality"].skipped}
    assert skipped == {
        ("m10_scenario1a", 0.35),
        ("m10_scenario1a", 0.4),
        ("m10_scenario1b", 0.4),
        ("m10_scenario2", 0.13),
    }
    assert all(Item(key, name).body for key, names in SETS.items() for name in names)


@given(st.lists(st.tuples(st.integers(1, 40), st.integers(1, 15)), min_size=1, max_size=4))
def test_batches_cover_the_replicates_and_never_repeat_stored_work(tmp_path_factory, runs):
    store, done = tmp_path_factory.mktemp("store"), set()
    for replicates, size in runs:
        group = load_project(config(replicates=replicates)).studies["s"].groups[0]
        batches = plan_batches(group, store, size)
        for batch in (batch for batch in batches if not batch.stored):
            assert done.isdisjoint(range(batch.start, batch.stop))
            done |= set(range(batch.start, batch.stop))
            batch.path.parent.mkdir(exist_ok=True)
            batch.path.touch()
        assert {r for batch in batches for r in range(batch.start, batch.stop)} >= set(range(replicates))
        assert [batch.path for batch in plan_batches(group, store, size + 3)] == [batch.path for batch in batches]


def test_resources_grow_with_the_job_and_on_retry():
    plan = Plan(config(sample_sizes=[2048, "2^22"]))

    def job(group):
        return type("Wildcards", (), {"group": group.digest, "start": "0", "stop": "100"})

    small, large = (job(group) for group in plan.studies["s"].groups[:2])
    for resource in (plan.job_mem_mb, plan.job_minutes):
        assert resource(small, 1) < resource(large, 1) < resource(large, 2)
