"""False mixing against dx, for each slope. Usage: bench_false_mixing | false_mixing.py PICTURE"""
import sys

import numpy as np

from style import plt, save

table = np.loadtxt(sys.stdin)
slopes = np.unique(table[:, 0])
panels = plt.subplots(1, len(slopes), figsize=(9, 3.6), sharey=True)[1]
for axes, slope in zip(panels, slopes):
    rows = table[table[:, 0] == slope]
    for column, name in (4, "along-layer"), (3, "triads"), (2, "level"):
        axes.loglog(rows[:, 1], abs(rows[:, column]), ".-", label=name)
    axes.set(title=f"slope {slope:g}", xlabel="dx (m)")
panels[0].set_ylabel("|false kv| / kh")
panels[0].legend()
save(sys.argv[1])
