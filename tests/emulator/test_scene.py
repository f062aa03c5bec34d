import numpy as np
import pytest

from sdrradar import InputError, Scene, Target, score, simulate
from sdrradar.emulator.scene import bundled_scenes
from sdrradar.emulator.truth import truths_at
from sdrradar.settings.layers import checked, read_preset

LINK = "[link]\npower_dbm = 0\nisolation_db = 50\n"
SMALLEST = 'description = "Zürich"\n[[target]]\nrange_m = 900\nvelocity_mps = -30\nsnr_db = 30\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_any_editors_file_gives_the_same_scene(tmp_path, encoding, newline):
    path = tmp_path / "ma scène v1.2.toml"
    path.write_text(SMALLEST, encoding, newline=newline)
    target = Target(range_m=900, velocity_mps=-30, snr_db=30)
    assert Scene.load(path) == Scene(description="Zürich", targets=[target])


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("range_m", "rang_m", "unknown key 'target 1 rang_m'. Did you mean range_m?"),
        ("[[target]]", "[[targte]]", "Did you mean target?"),
        ("[[target]]", "[target]", "written [[target]]"),
        ("= 900", "= 900,5", "comma in 'range_m = 900,5' is ambiguous"),
        ("= 900", '= "900,5"', "not a comma"),
        ("= 900", "= true", "range_m is True"),
        ("= 900", "= -900", "must be at least 0"),
        ("= 900", "= nan", "range_m is nan"),
        ("= 900", "= 900\ndelay_s = 1e-6", "exactly one of range_m and delay_s"),
        ("snr_db = 30", "snr_db = 30\nnoise_dbfs = -9", "Move it above the first table"),
        ("snr_db = 30", "", "exactly one of snr_db and gain_db"),
        ("description", "version = 2\ndescription", "Upgrade sdrradar"),
        ("snr_db = 30", "rcs_m2 = 1", "target 1 has a cross-section, which needs"),
        ("snr_db = 30", "snr_db = 30\nblades = 2", 'Set kind = "fan" or "drone"'),
        ("snr_db = 30", 'snr_db = 30\nkind = "tree"', "Remove velocity_mps"),
        ("snr_db = 30", 'snr_db = 30\nkind = "car"', "it must be 'point', 'walker'"),
        ("snr_db = 30", "snr_db = 30\nswerling = 1.5", "must be a whole number"),
        ("snr_db = 30", "snr_db = 30\ncorrelation_s = 1", "Add swerling"),
        ("snr_db = 30", "snr_db = 30\nsway_period_s = 1e-9", "must be at least 0.0001"),
        ("velocity_mps", "cross_velocity_mps = 1\ndoppler_hz", "in place of doppler_hz"),
        ("[[target]]", "[link]\n[[target]]", "link power_dbm is missing"),
        ("[[target]]", "[leakage]\n[[target]]", "leakage: give exactly one"),
        ("[[target]]", LINK + "[leakage]\ngain_db = 0\n[[target]]", "only one of isolation_db"),
        ("[[target]]", LINK + "[illuminator]\n[[target]]", "cannot stand with [illuminator]"),
        (SMALLEST, "a" + ".a" * 40_000 + " = 1", "line 1: a key is nested too deeply"),
        (SMALLEST, "\n[[ a" + ' . "b"' * 40_000 + "]]", "line 2: a key is nested too deeply"),
        (SMALLEST, "a = {b = 1, c" + ".'d'" * 40_000 + " = 1}", "a key is nested too deeply"),
        ("description", 'version = "1"\ndescription', "version in quotes"),
        ("= 900", "=\xa0900", "no-break space"),
        (SMALLEST, "", "is empty"),
        (SMALLEST, "a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named(tmp_path, old, new, said):
    path = tmp_path / "scene.toml"
    path.write_text(SMALLEST.replace(old, new))
    with pytest.raises(InputError) as refusal:
        Scene.load(path)
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("build", "said"),
    [
        (lambda: Target(rcs=1), "Target: unknown key 'rcs'. Did you mean rcs_m2?"),
        (
            lambda: Scene(targets=[Target(range_m=1, snr_db=1)] * 20_000),
            "Scene: targets has 20,000 entries, and the limit is 10,000. Keep fewer.",
        ),
        (
            lambda: Scene(targets=[{"range_m": "far", "snr_db": 1}]),
            "Scene: targets 1 range_m is 'far', but it must be a number.",
        ),
    ],
)
def test_a_mistake_in_python_is_named_too(build, said):
    with pytest.raises(InputError) as refusal:
        build()
    assert str(refusal.value) == said


@pytest.mark.parametrize("quotes", ['"', "'", '"""\n', "'''\n"])
def test_dots_in_text_are_no_key(tmp_path, quotes):
    words = "See, " + "a." * 40
    (tmp_path / "scene.toml").write_text(f"# {words}\ndescription = {quotes}{words}{quotes}")
    assert Scene.load(tmp_path / "scene.toml").description == words


@pytest.mark.parametrize("name", bundled_scenes())
def test_a_bundled_scene_saves_whole(tmp_path, name):
    (tmp_path / "saved.toml").write_text(Scene.load(name).to_toml())
    assert Scene.load(tmp_path / "saved.toml") == Scene.load(name)


@pytest.mark.parametrize(
    "name", ["demo", "bench", "paper-one", "paper-three", "paper-four", "paper-unresolvable"]
)
def test_a_bundled_scenes_targets_are_found(name):
    total = score(name, 3)
    assert (total.found, total.false) == (total.expected, 0)


@pytest.mark.parametrize("name", ["passive-fm", "passive-ofdm"])
def test_a_passive_scenes_targets_are_found(name):
    total = score(name, 1, duration=0.1)
    assert (total.found, total.false) == (2, 0)


def test_the_passive_preset_suits_the_fm_scene():
    assert read_preset("passive-fm").items() >= checked(
        Scene.load("passive-fm").settings
    ).items() - {("carrier", 98.5e6)}


@pytest.mark.parametrize(("name", "options"), [("street", {"duration": 0.02}), ("drone", {})])
def test_each_moving_body_of_a_bundled_scene_is_detected(name, options):
    (result,) = simulate(name, **options)
    scene = Scene.load(name)
    truths = truths_at(scene, 0, checked(scene.settings)["carrier"])
    for truth in (each for each in truths if each.has_body):
        assert any(
            abs(found.range_m - truth.range_m) < 5
            and abs(found.velocity_mps - truth.velocity_mps) < 1
            for found in result.detections
        ), truth.name


def test_the_demo_never_leaves_the_window():
    for target in Scene.load("demo").targets:
        distance, velocity, _ = target.motion(np.linspace(0, 600, 5000), 1e9)
        assert 0 < distance.min() < distance.max() < 13_400
        assert np.abs(velocity).max() < 595


def test_a_target_that_reaches_the_radar_recedes():
    distance, velocity, _ = Target(range_m=10, velocity_mps=5, snr_db=0).motion(
        np.array([1, 3]), 1e9
    )
    assert (distance.tolist(), velocity.tolist()) == ([5, 5], [5, -5])
