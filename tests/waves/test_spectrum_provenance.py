"""The provenance of the power in waves names every file that it was made from."""

import hashlib

import towtank


def test_a_measured_spectrum_is_hashed_after_the_case(tmp_path):
    path = tmp_path / "sea.csv"
    path.write_text("omega [rad/s],S [m2s]\n0.3,0\n0.5,0.6\n0.7,0.9\n0.9,0.4\n1.2,0\n")
    (case_hash,) = towtank.waves("invented_waves", hs=2, tp=9)["provenance"]["input_sha256"]
    hashes = towtank.waves("invented_waves", spectrum=path)["provenance"]["input_sha256"]
    assert hashes == [case_hash, hashlib.sha256(path.read_bytes()).hexdigest()]
