"""`pytest --check-posts` fails unless each page and button that takes a POST has a test in which the POST succeeds."""

import pytest

SWEEPS = ("tests/access/",)
"""Tests that post to every page without looking at the effect. Their successes do not count."""

NOT_COUNTED = ("browser", "faults", "fuzz")
FAILED = pytest.ExitCode.TESTS_FAILED


def pytest_addoption(parser):
    parser.addoption(
        "--check-posts",
        action="store_true",
        help="for a run of the whole suite: fail if a page takes a POST that succeeds in no test",
    )


def pytest_configure(config):
    if config.getoption("--check-posts"):
        config.pluginmanager.register(PostCheck())


def untested(routes, buttons, offered, succeeded):
    """One line for each route, each button of a route, and each button of no page yet seen, that never succeeded."""
    wanted = offered | {(route, "") for route in routes}
    lines = [f"{route}, button {button}" if button else route for route, button in sorted(wanted - succeeded)]
    unseen = buttons - {button for _, button in wanted | succeeded}
    return lines + [f"button {button}, on a page that no test shows" for button in sorted(unseen)]


class PostCheck:
    """Each test's report carries what the test posted, so that under xdist the controlling process learns it too."""

    SEEN = pytest.StashKey()

    def __init__(self):
        self.offered, self.succeeded, self.missing = set(), set(), []

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item):
        from tests.posts.recorder import recording  # Django is set up only after plugins are imported.

        with recording() as item.stash[self.SEEN]:
            return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item, call):
        report = yield
        if call.when == "call":
            seen = item.stash[self.SEEN]
            counts = not (item.nodeid.startswith(SWEEPS) or any(map(item.get_closest_marker, NOT_COUNTED)))
            report.posts_offered = sorted(seen.offered)
            report.posts_succeeded = sorted(seen.succeeded) if counts else []
        return report

    def pytest_runtest_logreport(self, report):
        if report.when == "call" and report.passed:
            self.offered.update(map(tuple, report.posts_offered))
            self.succeeded.update(map(tuple, report.posts_succeeded))

    def pytest_sessionfinish(self, session):
        from tests.posts.offered import buttons_in_templates, routes_that_take_a_post

        if hasattr(session.config, "workerinput") or session.exitstatus not in (pytest.ExitCode.OK, FAILED):
            return
        self.missing = untested(routes_that_take_a_post(), buttons_in_templates(), self.offered, self.succeeded)
        if self.missing:
            session.exitstatus = FAILED

    def pytest_terminal_summary(self, terminalreporter):
        if self.missing:
            terminalreporter.section("FAILED: these take a POST that succeeds in no test", red=True, bold=True)
            terminalreporter.write_line("\n".join(self.missing))
            terminalreporter.write_line("Write a test that submits each, and asserts what was stored.")
