"""`Scene` and `Target`, and version 1 scene files."""

import tomllib

import pytest

import sdrradar
from sdrradar import InputError, Scene, Target
from tests.released.support import V1, assert_holds

FILE = V1 / "every-key.toml"
TABLES = tomllib.loads(FILE.read_text("utf-8"))


def test_every_key_is_an_attribute():
    scene = Scene.load(FILE)
    for key in ("description", "noise_dbfs", "settings"):
        assert getattr(scene, key) == TABLES[key]
    for part, table in [
        (scene.leakage, TABLES["leakage"]),
        (scene.faults, TABLES["faults"]),
        *zip(scene.clutter, TABLES["clutter"], strict=True),
        *zip(scene.targets, TABLES["target"], strict=True),
    ]:
        assert {key: getattr(part, key) for key in table} == table


def test_every_key_is_a_keyword():
    keywords = {key: value for key, value in TABLES.items() if key not in ("version", "target")}
    targets = [Target(**table) for table in TABLES["target"]]
    assert Scene(**keywords, targets=targets) == Scene.load(str(FILE))


def test_to_toml_writes_every_key_back(tmp_path):
    scene, path = Scene.load(FILE), tmp_path / "again.toml"
    path.write_text(scene.to_toml(), "utf-8")
    assert Scene.load(path) == scene
    written = tomllib.loads(scene.to_toml())
    assert_holds(written, TABLES | {"version": written["version"]})


def test_the_emulator_plays_every_key():
    score = sdrradar.score(FILE, frames=4)
    assert (score.found, score.expected, score.false) == (8, 8, 0)


def test_the_defaults():
    scene = Scene()
    assert (scene.noise_dbfs, scene.leakage, len(scene.targets)) == (-60, None, 0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_scene_may_be_in_any_unicode_with_any_line_ends(tmp_path, encoding):
    path = tmp_path / "scene.toml"
    path.write_text(FILE.read_text("utf-8"), encoding, newline="\r\n")
    assert Scene.load(path) == Scene.load(FILE)


@pytest.mark.parametrize(
    "name", ["demo", "bench", "paper-one", "paper-three", "paper-four", "paper-unresolvable"]
)
def test_the_bundled_names_load(name):
    assert Scene.load(name).targets


@pytest.mark.parametrize(
    "call",
    [
        lambda: Target(range_m=900),
        lambda: Target(range_m=900, delay_s=1e-6, snr_db=30),
        lambda: Target(range_m=900, snr_db=30, velocity_mps=1, doppler_hz=1),
        lambda: Scene(no_such_key=1),
    ],
)
def test_a_bad_scene_or_target_raises_value_error(call):
    with pytest.raises(ValueError, match=r"\w"):
        call()


def test_a_missing_scene_raises_input_error():
    with pytest.raises(InputError):
        Scene.load("no-such-scene")
