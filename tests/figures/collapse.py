"""The example host's pile as it collapses. Usage: host_granular CELLS | collapse.py PICTURE"""
import json
import sys

import numpy as np

from style import plt, save

axes = plt.subplots(figsize=(9, 2.6))[1]
for shape in json.load(sys.stdin)["shapes"]:
    depths = shape["depths"]
    axes.plot((np.arange(len(depths)) + 0.5) / len(depths), depths, label=f"{shape['time']:.2f} s")
axes.set(xlabel="along the 10° slope (m)", ylabel="depth (m)", xlim=(0, 0.8), ylim=0,
         aspect="equal")
axes.legend(ncols=5)
save(sys.argv[1])
