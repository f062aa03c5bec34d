"""Other people's files, against the lengths and samples in their manifest."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat

from sdrradar.errors import InputError
from tests.iq.support import load

# The options that each file needs, and the offset and full scale of its stored numbers.
FILES = {
    "V16-beacon-NB-IoT-uplink.sigmf-meta": ({}, 0, 2**15),
    "0x0.sigmf-meta": ({}, 0, 1),
    "p_sync_1_1.sigmf-meta": ({}, 0, 1),
    "modes1.bin": ({"format": "cu8"}, 128 + 128j, 128),
    "esaver.complex16s": ({}, 0, 128),
    "vdl2_model_16b_1050kHz.wav": ({}, 0, 2**15),
    "20250825T063002Z_100000_QTR_iq.wav": ({}, 0, 2**15),
    "Ref_PL_Xband_MPALNA_3us.mat": ({}, 0, 1),
    "rx_otfs_USRP_Tx_text_1m_nd_fixSub.mat": ({"variable": "packet_data"}, 0, 1),
    "ref_signal_20190410_avg1_28MHz.npy": ({}, 0, 1),
    "pulse_cx.tmp": ({}, 0, 1),
}
METADATA_ONLY = "1876954_7680KSPS_srsRAN_Project_gnb_short_2.sigmf-meta"


@pytest.fixture
def rows(public_data):
    with (public_data / "formats/MANIFEST.tsv").open(encoding="utf-8") as file:
        return {row["file"].split()[0]: row for row in csv.DictReader(file, delimiter="\t")}


def test_every_file_in_the_manifest_is_tested(rows):
    assert rows.keys() == {*FILES, METADATA_ONLY}


@pytest.mark.parametrize("name", FILES)
def test_length_and_first_samples(public_data, rows, name):
    options, offset, full_scale = FILES[name]
    recording, samples = load(public_data / "formats" / name, **options)
    expected = [complex(text) for text in rows[name]["first_2_samples_unscaled"].split(";")]
    assert recording.length == int(rows[name]["sample_count"])
    assert_allclose(samples[:2] * full_scale + offset, expected, rtol=1e-6)


def test_metadata_without_its_dataset(public_data):
    with pytest.raises(InputError, match="sigmf-data is missing"):
        load(public_data / "formats" / METADATA_ONLY)


def test_a_rate_in_the_name_casts_doubt_on_the_header(public_data):
    recording, _ = load(public_data / "formats/vdl2_model_16b_1050kHz.wav")
    assert "1050000 Hz" in recording.warnings[0]
    recording, _ = load(recording.path, sample_rate=1.05e6)
    assert (recording.sample_rate.value, recording.warnings) == (1.05e6, ())


@pytest.mark.parametrize(("variable", "captures"), [("received_data", 10), ("tx_waveform", 1)])
def test_a_matlab_workspace_reads_as_scipy_reads_it(public_data, variable, captures):
    path = public_data / "real/pluto_lfm/Scene4.mat"
    recording, samples = load(path, variable=variable)
    assert_array_equal(samples, loadmat(path)[variable].ravel().astype(np.complex64))
    assert [capture.length for capture in recording.captures] == [60501] * captures
    assert (recording.sample_rate.value, recording.carrier.value) == (60.5e6, 2.5e9)
