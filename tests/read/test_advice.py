"""Each option that an error advises makes the file readable."""

import pytest

BAD_DAY = "time,v\n2024-02-28,1\n2024-02-30,2\n"
BAD_CLOCK = "date,time,v\n2024-02-28,08:00,1\n2024-02-28,25:61,2\n"
SHORT_HEADER = "time,level\n2024-01-30,1,5\n2024-01-31,2,5\n"


@pytest.mark.parametrize(
    ("content", "options", "values"),
    [
        (BAD_DAY, {"missing": "2024-02-30"}, [1, 2]),
        (BAD_DAY, {"text": "time"}, [1, 2]),
        ("time,v\n2024-01-02,1\n2024-30-03,2\n", {"time_format": "%Y-%d-%m"}, [1, 2]),
        (BAD_CLOCK, {"text": "time"}, [1, 2]),
        (SHORT_HEADER, {"header": 0}, [5, 5]),
        ("time,v\n01/02/2024,1\n01/03/2024,2\n", {"dayfirst": True}, [1, 2]),
        ("time,v\n2024-02-28 10:00 CST,1\n", {"tz": "America/Chicago"}, [1]),
        ("date,time,v\n2024-02-28,08:00,1\n,09:00,2\n2024-02-28,10:00,3\n", {"time": False}, [1, 2, 3]),
        ("year,month,day,v\n2024,2,28,1\n2024,2,30,2\n", {"time": False}, [1, 2]),
        ("a;v\n1;1.234\n", {"decimal": ","}, [1234]),
        ("a,v\n1,2\n3,4,5\n6,7\n8,9\n", {"ragged": "skip"}, [2, 7, 9]),
    ],
)
def test_the_advised_option_works(read, content, options, values):
    (option,) = options
    with pytest.raises(ValueError, match=f"{option}="):
        read(content)
    assert read(content, **options).iloc[:, -1].tolist() == values
