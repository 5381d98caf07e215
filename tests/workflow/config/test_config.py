import pytest

from helpers import ROOT, config, snakemake
from ofbm_core import InputError
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.reading import read_config
from ofbm_workflow.config.reference import generated
from ofbm_workflow.papers import PAPERS
from ofbm_workflow.reporting.catalogue import items_of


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
        ({"sweep": {"noise": {"from": 0, "to": 1, "step": 1e-5}}}, "sweep", "limit"),
        ({"alpha": 5}, "alpha", "a level"),
        ({"wavelet": "x", "block_length": 3}, "wavelet", "Daubechies"),
        ({"sweep": {"alpha": [0.1]}}, "sweep", "cannot be swept"),
        ({"sweep": {"weights": ["equal"]}}, "weights", "'counts' or 'uniform'"),
        ({"noise": 1, "synthesis": "direct"}, "synthesis", "full"),
        ({"model": "trend", "synthesis": "direct"}, "synthesis", "full"),
        ({"sweep": {"corelation": [0, 0.3]}}, "sweep", "nothing uses it. Did you mean 'correlation'"),
        ({"sweep": {"gap": [0.1]}}, "sweep", "nothing uses it"),
        ({"sweep": {"mixing_draw": [1, 2]}, "mixing": "identity"}, "sweep", "has no effect"),
        ({"sweep": {"gap": {"from": 0, "to": 1, "stp": 1}}}, "sweep", "Did you mean 'step'"),
        ({"sweep": {"gap": {"from": 0, "to": float("inf"), "step": 1}}}, "sweep", "Expected names"),
        ({"hurst": [0.5, float("nan")]}, "hurst", "does not give a number"),
        ({"alpha": float("nan")}, "alpha", "a level"),
        ({"mixing": [[1, 0], [0, ".inf"]]}, "mixing", "Expected identity"),
        ({"replicates": "2^-1"}, "replicates", "whole number"),
        ({"replicates": True}, "replicates", "whole number"),
        ({"hurst": {"uniform": [0.5, 0.9]}}, "hurst", "uniform, draw"),
        ({"correlation": {"toeplits": 0.5}}, "correlation", "Did you mean 'toeplitz'"),
        ({"correlation": {"toeplitz": 0.5, "within": 0.1}}, "correlation", "Expected a number"),
        ({"correlation": {"within": 0.5, "sizes": [3]}}, "correlation", "add up to the 2"),
        ({"mixing": {"condition": 0.5}}, "mixing", "from 1 to"),
        ({"mixing": {"file": "absent.csv"}}, "mixing", "no file 'absent.csv'"),
        ({"variances": [1, 0]}, "variances", "one positive variance"),
        ({"model": {"use": "trend", "sise": 2}}, "model", "Did you mean 'size'"),
        ({"methods": ["eigen"]}, "methods", "belongs under `estimators`"),
        ({"methods": ["chi2", {"use": "chi2", "estimator": "eigen"}]}, "methods", "appears twice"),
        ({"methods": [{"use": "chi2", "name": "eigen_bc"}]}, "methods", "appears twice"),
        ({"methods": [{"use": "chi2", "name": "a.b"}]}, "methods", "full stop"),
        ({"methods": [{"use": "chi2", "correction": "by"}]}, "methods", "not a parameter"),
        ({"methods": [{"use": "graph", "correction": "holm"}]}, "methods", "Unknown correction"),
        ({"methods": [{"use": "invariant_test", "estimator": "eigen"}]}, "methods", "no estimator"),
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
        ({}, "'studies' is missing"),
        (config(sweep={"corelation": [0, 0.3]}), "study 's', key 'sweep'.*Did you mean 'correlation'"),
        (config(scenarios={"a": [0.5]}), "scenario 'a': Expected"),
        (config({"results_dir": __file__}), "is a file, not a folder"),
        (config({"results_dir": __file__ + "/results"}), "is a file, not a folder"),
        (config({"style": {"width": 100}}), "key 'style': Expected a width"),
        (config(baseline="chi"), "Did you mean 'chi2'"),
        (config(baseline="chi2"), "another test beside"),
    ],
)
def test_errors_above_the_scenario(settings, message):
    with pytest.raises(InputError, match=message):
        load_project(settings)


def test_a_study_beyond_the_memory_is_refused(tmp_path):
    huge = config(scenarios={"a": {"hurst": {"values": [0.5], "sizes": [512]}}}, sample_sizes=["2^27"], methods=[])
    with pytest.raises(InputError, match=r"scenario 'a'.*GB of memory"):
        snakemake(tmp_path, huge)


def test_one_value_stands_for_a_list_and_any_number_for_an_expression():
    [cell] = cells(hurst=[0.5, 0.6], methods="chi2", estimators="eigen", replicates="2^10", sample_sizes="2^12")
    assert ([v.name for v in cell.settings.variants], cell.replicates, cell.settings.n_samples) == (
        ["eigen", "chi2"],
        1024,
        4096,
    )
    assert [v.name for v in cells(hurst=[0.5, 0.6], methods="graph, chi2")[0].settings.methods] == ["chi2", "graph"]


def test_a_sweep_that_only_some_scenarios_use_still_runs_and_is_pointed_out():
    scenarios = {"fixed": {"hurst": [0.5, 0.5]}, "moving": {"hurst": [0.5, "0.5 + gap"]}}
    project = load_project(config(scenarios=scenarios, sweep={"gap": [0, 0.1]}))
    assert len(project.studies["s"].cells) == 4
    assert "'gap' has no effect on fixed" in project.notes[0]


def test_a_swept_setting_is_no_variable():
    with pytest.raises(InputError, match=r"Unknown name 'sensors'.* with no setting's name"):
        cells(hurst=[0.5, 0.7], noise="1 / sensors", sweep={"sensors": [4, 8]})


def test_the_schema_and_the_manuals_tables_follow_the_declarations():
    assert [path.name for path, text in generated().items() if path.read_text() != text] == [], "run: make reference"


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
    project = load_project(read_config([ROOT / "config.yaml"], [f"only={','.join(PAPERS)}"], replace=True))
    items = [item for study in project.studies.values() for item in items_of(study)]
    assert (sum(not item.is_table for item in items), sum(item.is_table for item in items)) == (17, 5)
    skipped = {(point["scenario"], point["gap"]) for point in project.studies["equality"].skipped}
    assert skipped == {
        ("m10_scenario1a", 0.35),
        ("m10_scenario1a", 0.4),
        ("m10_scenario1b", 0.4),
        ("m10_scenario2", 0.13),
    }
    assert all(item.body for item in items)


def test_quick_replicates_may_follow_the_cost():
    project = load_project(
        config({"size": "quick"}, replicates=50, sample_sizes=[1024, 4096], quick_replicates="3 * 2^16 / (M * N)")
    )
    assert [cell.replicates for cell in project.studies["s"].cells] == [50, 16] * 2
