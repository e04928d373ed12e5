"""Error against cost. Usage: bench_accuracy | accuracy.py PICTURE"""
import csv
import sys
from collections import defaultdict

from style import plt, save

flows = defaultdict(lambda: defaultdict(list))
for row in csv.DictReader(sys.stdin):
    flows[row["flow"]][row["method"]].append(row)
    print(*row.values(), sep="\t")

for axes, (flow, methods) in zip(plt.subplots(2, 2, figsize=(9, 7))[1].flat, flows.items()):
    for (method, rows), marker in zip(methods.items(), "os^"):
        points = [(float(row["nanoseconds"]), float(row["error"])) for row in rows]
        axes.loglog(*zip(*points), marker=marker, markersize=4, label=method)
    counted = "steps" if "time" in flow else "layers"
    axes.set(title=f"{flow}, {rows[0]['count']} to {rows[-1]['count']} {counted}",
             xlabel="ns a column, " + ("for the day" if "time" in flow else "for one step"),
             ylabel="relative error")
    axes.xaxis.set_major_locator(plt.LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.legend()
save(sys.argv[1])
