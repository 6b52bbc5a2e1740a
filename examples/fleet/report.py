"""Shows what each job ran and asked of the cache, and fails unless every runner ran exactly once."""
import json
import sys
from collections import Counter
from pathlib import Path

JOBS = ["compile", "test-1", "test-2", "package"]
work = Path(sys.argv[1])

statuses = {}
for job in JOBS:
    for runner in json.loads((work / "results" / f"{job}.json").read_text())["runners"]:
        statuses.setdefault(runner["label"], {})[job] = runner["status"]

traffic = {}
for line in (work / "nginx" / "traffic.log").read_text().splitlines():
    method, path, status, received, sent = line.split()
    request = "GET, miss" if status == "404" else "GET, hit" if method == "GET" else method
    for row, amount in [(request, 1), ("bytes to it", int(received)), ("bytes from it", int(sent))]:
        traffic.setdefault(row, Counter())[path.split("/")[1]] += amount


def show(title, rows, blank):
    print(f"\n{title:16}" + "".join(f"{job:>10}" for job in JOBS))
    for name, row in rows:
        print(f"{name:16}" + "".join(f"{row.get(job, blank):>10}" for job in JOBS))


show("Runner", statuses.items(), "")
show("Remote cache", sorted(traffic.items()), 0)

wrong = [label for label, row in statuses.items() if list(row.values()).count("ran") != 1]
if wrong:
    sys.exit(f"\nThese did not run exactly once: {', '.join(wrong)}")
print("\nThe compile ran once, and each test once.")
