import os

import pytest

from tsvis_widgets.store import segments, sorting, summaries


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """Only a power cut could tell. test_faults.py checks what is synced, and in which order."""
    monkeypatch.setattr(os, "fsync", os.fstat)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plant"


@pytest.fixture
def miniature(monkeypatch):
    """Sizes so small that a few thousand rows take the paths that billions do."""
    monkeypatch.setattr(sorting, "PIECE_BYTES", 40_000)
    monkeypatch.setattr(sorting, "SLICE_BYTES", 16_000)
    monkeypatch.setattr(segments, "MERGE_BYTES", 0)
    monkeypatch.setattr(segments, "LEAST_MERGED_ROWS", 700)
    monkeypatch.setattr(segments, "BULK_BYTES", 150_000)
    monkeypatch.setattr(segments, "SMALL_BYTES", 4_000)
    monkeypatch.setattr(segments, "MAX_ABSORBED_BYTES", 140_000)
    monkeypatch.setattr(summaries, "CHUNK_LEVEL", 1)
