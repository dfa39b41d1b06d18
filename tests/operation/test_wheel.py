"""The wheel works away from the checkout, and writes nothing where it is installed."""

import re
import subprocess
import sys

import pytest
import requests
from pypdf import PdfReader

from tests.cases import CASE_1
from tests.faults.processes import Process, clean_environment
from tests.servers import ROOT, free_port, listening

pytestmark = pytest.mark.faults

FIRST_FORECAST = """
from apps.compliance.forecast import assess, kernel, sampling
from tests.compliance.forecast.builders import random_site

assert kernel.__file__.startswith(sys.argv[1])
assess(random_site(1))
stats = [each.stats for each in (kernel.accumulate, sampling.snap, sampling.cover, sampling.pick_seeds)]
print(sum(len(each.cache_hits) for each in stats), sum(len(each.cache_misses) for each in stats))
"""


def run(*command, **options):
    return subprocess.check_output(command, text=True, timeout=300, **options)


def contents(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_an_installed_wheel_serves_pages_writes_a_pdf_and_warms_its_kernel(tmp_path):
    target, home, elsewhere = tmp_path / "installed", tmp_path / "home", tmp_path / "elsewhere"
    run(sys.executable, "-m", "build", "--no-isolation", "--wheel", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", target, wheel)
    assert {path.name for path in target.iterdir() if path.suffix != ".dist-info"} == {"apps", "bin", "dm381site"}
    as_installed = contents(target)

    dm381, port = target / "bin" / "dm381", free_port()
    environment = clean_environment(PYTHONPATH=str(target), HOME=str(home))
    server = Process([dm381, "serve", f"--port={port}"], elsewhere, environment)
    try:
        server.start().wait_for(lambda: listening(port))
        with requests.Session() as browser:
            browser.trust_env = False
            page = browser.get(f"http://127.0.0.1:{port}/", timeout=60)
            assets = re.findall(r'(?:href|src)="(/static/[^"#]+)', page.text)
            assert (page.status_code, "/static/css/app.css" in assets) == (200, True)
            for asset in assets:
                assert browser.get(f"http://127.0.0.1:{port}{asset}", timeout=60).status_code == 200, asset

        (elsewhere / "misure.csv").write_text(CASE_1.csv())
        run(dm381, "reduce", "misure.csv", f"--date={CASE_1.day}", "--pdf=piano.pdf", cwd=elsewhere, env=environment)
        text = "".join(page.extract_text() for page in PdfReader(elsewhere / "piano.pdf").pages)
        assert all(name in text for name in CASE_1.names)

        cache = home / ".cache" / "dm381"
        # `accumulate` is compiled twice: with the near-field model, and without.
        for kernel, count in (("accumulate", 2), ("snap", 1), ("cover", 1), ("pick_seeds", 1)):
            server.wait_for(lambda kernel=kernel, count=count: len(list(cache.rglob(f"*.{kernel}-*.nbc"))) >= count)
    finally:
        server.stop()
    assert (home / ".local/share/dm381/dm381.sqlite3").exists()

    script = f"import sys; sys.path.insert(1, sys.argv[1]); sys.path.insert(2, sys.argv[2])\n{FIRST_FORECAST}"
    environment["NUMBA_CACHE_DIR"] = str(cache)
    loaded, compiled = run(sys.executable, "-c", script, target, ROOT, cwd=elsewhere, env=environment).split()
    assert (loaded, compiled) == ("5", "0")
    assert contents(target) == as_installed
