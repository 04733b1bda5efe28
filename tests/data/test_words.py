import pytest

from tsvis_widgets.data.table import words_of


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("QCFlag", "qc flag"),
        ("stationID", "station id"),
        ("UTCTime", "utc time"),
        ("Energy_MWh", "energy mwh"),
        ("ddMMMyyyy", "dd mmmyyyy"),
        ("Zähler (kWh)", "zähler k wh"),
    ],
)
def test_names_are_split_at_signs_and_capitals(name, words):
    assert words_of(name) == words.split()
