"""Real third-party files, which live beside the repository and are never part of it."""

import os
from pathlib import Path

import pytest

SAMPLES = Path(os.environ.get("DM381_SAMPLES", Path(__file__).resolve().parents[2] / "shared" / "samples"))

needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the real vendor and agency files are not present")
