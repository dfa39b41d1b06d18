"""One log through the application, for `python -m benchmarks.readings --app`."""

import json
import resource
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.scratch import scratch_database

BOUNDARY = "benchmark"


def post_file(client: Any, url: str, path: Path, fields: dict[str, Any]) -> None:
    """A real multipart request, which Django reads from disk as it would from a socket."""
    with tempfile.TemporaryFile() as body, path.open("rb") as file:
        part = f"--{BOUNDARY}\r\nContent-Disposition: form-data; name="
        for name, value in fields.items():
            body.write(f'{part}"{name}"\r\n\r\n{value}\r\n'.encode())
        body.write(f'{part}"uploads"; filename="{path.name}"\r\n\r\n'.encode())
        shutil.copyfileobj(file, body)
        body.write(f"\r\n--{BOUNDARY}--\r\n".encode())
        request = {"CONTENT_LENGTH": str(body.tell()), "CONTENT_TYPE": f"multipart/form-data; boundary={BOUNDARY}"}
        body.seek(0)
        response = client.request(REQUEST_METHOD="POST", PATH_INFO=url, **request, **{"wsgi.input": body})
    assert response.status_code == 302, response.status_code


def page_ms(client: Any, url: str) -> float:
    times = []
    for _ in range(5):
        began = time.process_time()
        assert client.get(url).status_code == 200
        times.append(time.process_time() - began)
    return 1000 * min(times)


def measure(path: Path) -> dict[str, Any]:
    from django.test import Client
    from django.urls import reverse

    from apps.common import store
    from apps.jobs.runner import run_all
    from tests.campaigns.survey_builders import fresh, school, table, upload
    from tests.world import World

    world, client = World(), Client(SERVER_NAME="localhost")
    client.force_login(world.tecnico, "apps.accounts.login.PasswordBackend")
    campaign, point = school(world)
    short = upload(world, campaign, table([1.0] * 600, step_s=1), point=point)
    short_ms = page_ms(client, short.get_absolute_url())

    began, began_cpu = time.perf_counter(), time.process_time()
    fields = {"zone": "Europe/Rome", "point": point.pk}
    post_file(client, reverse("campaigns:log-upload", args=[campaign.pk]), path, fields)
    run_all()
    log = campaign.logs.exclude(pk=short.pk).get()
    if log.is_walk:  # The GPS of the made-up files wanders by some tens of metres.
        tie = {"version": log.version, "point": point.pk, "stationary": "on"}
        client.post(reverse("campaigns:log-edit", args=[log.pk]), tie)
    client.post(reverse("campaigns:evaluate", args=[campaign.pk]))
    run_all()
    wall_s, cpu_s = time.perf_counter() - began, time.process_time() - began_cpu

    month_ms = page_ms(client, log.get_absolute_url())
    return {
        "samples": log.summary.result.samples,
        "worst_vm": fresh(campaign).evaluation.max_e_vm,
        "wall_s": wall_s,
        "cpu_s": cpu_s,
        "memory_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "file_mb": path.stat().st_size / 2**20,
        "stored_mb": sum(each.stat().st_size for each in store.root().glob("*/*")) / 2**20,
        "page_ms": month_ms,
        "page_ratio": month_ms / short_ms,
    }


if __name__ == "__main__":
    with scratch_database():
        print(json.dumps(measure(Path(sys.argv[2]))))
