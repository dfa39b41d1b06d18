"""Run `python -m benchmarks.region COMMAND [--scale 0.1]`. The exit status is 1 if a target is missed."""

import argparse
import importlib
import signal
import sys

from benchmarks.region import database

MAX_SCALE = 5


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.region", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        one = commands.add_parser(name, help=purpose, description=purpose)
        one.add_argument("--scale", type=float, default=1.0, help="1 is 15,000 sites (default)")
        return one

    command("generate", "make the region unless it is there, and count its rows")
    command("drop", "drop its databases and files")
    load = command("load", "users at work, against gunicorn")
    load.add_argument("--users", type=int, default=20)
    load.add_argument("--seconds", type=float, default=180)
    load.add_argument("--think", type=float, default=3, help="mean seconds between a user's requests")
    command("exports", "the largest exports: their time and the server's memory")
    forecasts = command("forecasts", "the forecast batch, on one Celery worker and on two")
    forecasts.add_argument("--sample", type=int, default=500, help="sites, spread evenly over the region")
    forecasts.add_argument("--whole", action="store_true", help="every site instead, on two workers only")
    command("evaluations", "10,000 evaluations at full scale, on one Celery worker and on two")
    command("growth", "time and memory of each page and job, at this scale against a tenth of it")
    command("costs", "time, memory and queries of each page and job, one at a time").add_argument(
        "--json", action="store_true"
    )
    return parser


def main() -> int:
    parser = _parser()
    options = vars(parser.parse_args())
    command, scale = options.pop("command"), options["scale"]
    if not 0.001 <= scale <= MAX_SCALE:
        parser.error(f"--scale goes from 0.001 to {MAX_SCALE}")
    if command == "drop":
        database.drop(scale)
        return 0
    signal.signal(signal.SIGTERM, lambda *_signal: sys.exit(1))  # Unwinding stops the processes that were started.
    database.set_up_django(scale)
    database.ensure(scale)
    module = "census" if command == "generate" else command
    return 0 if importlib.import_module(f"benchmarks.region.{module}").run(**options) else 1


if __name__ == "__main__":
    sys.exit(main())
