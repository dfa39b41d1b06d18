"""Users at work: each opens a page and reads it to its end, or saves a change; thinks; and goes on."""

import itertools
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

from benchmarks.region import database, processes
from benchmarks.region.client import Answer, fetch, headers_of
from benchmarks.region.report import judged, percentile
from benchmarks.region.visits import SAVES, TEAM, Edits, Page, Visitor

TARGET_MS = 300
WARM_UP_ROUNDS = 3


def run(scale: float, users: int, seconds: float, think: float) -> bool:
    with database.scratch_copy(scale):
        answers, memory_mb = _at_work(users, seconds, think)
    print(f"Scale {scale:g}, {users} users for {seconds:g} s, thinking {think:g} s on average.")
    print(f"{len(answers) / seconds:.1f} requests a second; gunicorn's workers peaked at {memory_mb:.0f} MB in all.")
    return _report(answers)


def _at_work(users: int, seconds: float, think: float) -> tuple[list[tuple[Page, Answer]], float]:
    edits = Edits()
    visitors = [Visitor(name, seed) for seed, name in zip(range(users), itertools.cycle(TEAM))]
    headers = {visitor: headers_of(visitor.user) for visitor in visitors}
    with processes.redis(), processes.gunicorn() as (port, pid), ThreadPoolExecutor(max(users, 6)) as pool:
        first = visitors[0]
        for page in first.pages:  # Several at once, so that each worker loads each page's code and templates.
            urls = [first.address(page) for _round in range(WARM_UP_ROUNDS)]
            list(pool.map(lambda url: fetch(port, headers[first], url), urls))
        deadline = time.monotonic() + seconds

        def work(visitor: Visitor) -> list[tuple[Page, Answer]]:
            answers = []
            time.sleep(visitor.rng.uniform(0, think))
            while time.monotonic() < deadline:
                page = visitor.next_page()
                url, change = edits.next_at(page) if page in SAVES else (visitor.address(page), None)
                answers.append((page, fetch(port, headers[visitor], url, change=change)))
                time.sleep(visitor.rng.uniform(think / 3, 5 * think / 3))
            return answers

        answers = list(itertools.chain.from_iterable(pool.map(work, visitors)))
        return answers, sum(map(processes.peak_memory_mb, processes.children(pid)))


def _report(answers: list[tuple[Page, Answer]]) -> bool:
    by_page, by_kind = defaultdict(list), defaultdict(list)
    for page, answer in answers:
        by_page[page.kind, page.address].append(1000 * answer.seconds)
        by_kind[page.kind].append(1000 * answer.seconds)
    print(f"{'':<52}{'requests':>9}{'median ms':>10}{'p95 ms':>8}")
    for (kind, address), times in sorted(by_page.items()):
        p95 = percentile(times, 0.95)
        mark = " over" if p95 >= TARGET_MS else ""
        print(f"{kind:<8}{address:<44}{len(times):>9}{percentile(times, 0.5):>10.0f}{p95:>8.0f}{mark}")
    met = []
    for kind, times in [*sorted(by_kind.items()), ("all", [1000 * answer.seconds for _page, answer in answers])]:
        p95 = percentile(times, 0.95)
        figure = f"{kind}: {len(times)} requests, median {percentile(times, 0.5):.0f} ms, p95 {p95:.0f} ms"
        met.append(judged(figure, f"p95 under {TARGET_MS} ms", p95 < TARGET_MS))
    problems = [answer.problem for _page, answer in answers if answer.problem]
    for problem in problems[:10]:
        print(problem)
    return judged(f"{len(problems)} errors", "none", not problems) and all(met)
