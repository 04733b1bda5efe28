"""Kinds of file that are not read here, and the library that reads each."""

import re

_KINDS = {
    rb"ULog\x01\x12\x35": ("a PX4 flight log (ULog)", "pyulog"),
    rb"[\x0c\x0e].{7}\.FIT": ("a FIT activity file", "fitdecode"),
    rb"LOGG.\0\0\0": ("a CAN log (BLF)", "python-can and cantools"),
    rb"\s*\(\d+\.\d+\) +\w+ +[0-9A-Fa-f]{3,8}(?:#| +\[\d+\])": (
        "a CAN log (candump)",
        "python-can and cantools",
    ),
    rb"date [^\n]*\nbase (?:hex|dec)": ("a CAN log (ASC)", "python-can and cantools"),
    rb";\$FILEVERSION=": ("a CAN log (TRC)", "python-can and cantools"),
    rb"\xa3\x95\x80": ("an ArduPilot flight log", "pymavlink"),
    rb"#ROSBAG V": ("a ROS bag", "rosbags"),
    rb"\x89MCAP": ("an MCAP recording", "mcap"),
    rb"\d{6}[DRQM][ \0].{12}[\x07\x08\xb0-\xff]|MS\x03": ("a miniSEED recording", "obspy"),
    rb"ABF[ 2].{0,4}[\0\x80-\xff]": ("an Axon recording (ABF)", "pyabf"),
    rb"XDF:": ("an XDF recording", "pyxdf"),
    rb"GRIB.{3}[\x01\x02]": ("a GRIB file", "xarray and cfgrib"),
    rb"SIMPLE  = ": ("a FITS file", "astropy"),
    rb"\x0e\x03\x13\x01": ("an HDF4 file", "pyhdf"),
    rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n.{4}\x4d\x3c": ("a network capture", "scapy"),
    rb"Obj\x01": ("an Avro file", "fastavro"),
    rb".{8}DUCK.\0": ("a DuckDB database", "duckdb"),
    rb"<stata_dta>": ("a Stata file", "pandas.read_stata"),
    rb"\$FL[23]@": ("an SPSS file", "pyreadstat"),
    rb"\x80[\x02-\x05][\x95c(\]}]": ("a pickle, which can run code when it is opened", "pandas.read_pickle"),
    rb"<\?xml[^>]*>\s*<gpx": ("a GPX track", "gpxpy"),
}


def refuse_if_foreign(start: bytes) -> None:
    """`start` is the first bytes of a file."""
    for pattern, (kind, library) in _KINDS.items():
        if re.match(pattern, start, re.S):
            raise ValueError(f"It is {kind}. Read it with {library}, and pass the frame.")
