"""The example host's pile as it collapses. Usage: host_granular CELLS | collapse.py PICTURE"""
import json
import sys

import numpy as np

from style import COLOURS, plt, save


def fill(axes, places, heights, **look):
    end = np.max(np.nonzero(heights)[0], initial=0) + 2
    axes.fill([0, 0, *places[:end]], [0, heights[0], *heights[:end - 1], 0], linewidth=0, **look)


shapes = json.load(sys.stdin)["shapes"]
panels = plt.subplots(len(shapes), figsize=(7.5, 6.4), sharex=True, sharey=True)[1]
for axes, shape in zip(panels, shapes):
    cells = len(shape["depths"])
    faces = np.arange(cells + 1) / cells
    fill(axes, (faces[1:] + faces[:-1]) / 2, shape["depths"], color=COLOURS[1], label="flowing")
    fill(axes, faces[1:-1], shape["static"], color=COLOURS[0], label="static bed")
    axes.text(0.78, 0.02, f"{shape['time']:.2f} s", ha="right")
    axes.set(xlim=(0, 0.8), ylim=(0, 0.15), aspect="equal")
panels[0].legend(loc="upper center", ncols=2, frameon=False)
panels[len(shapes) // 2].set_ylabel("height (m)")
panels[-1].set_xlabel("along the 10° slope (m)")
save(sys.argv[1])
