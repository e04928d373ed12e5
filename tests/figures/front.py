"""A dye across a front, by both operators. Usage: bench_front | front.py PICTURE"""
import sys

import numpy as np

from style import plt, save

z, buoyancy, *dyes = np.split(np.loadtxt(sys.stdin), 4)
x = np.broadcast_to((np.arange(z.shape[1]) + 0.5) * 2000 / z.shape[1], z.shape)
colours = plt.get_cmap("Blues").with_extremes(under="#d55e00")
panels = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True)[1]
for axes, dye, name in zip(panels, dyes, ["Lamina", "triads"]):
    shown = axes.pcolormesh(x[0], z[:, 0], dye, cmap=colours, vmin=-1e-3, vmax=0.7)
    axes.contour(x, z, np.log(buoyancy + 0.005), 12, colors="#555555", linewidths=0.4,
                 linestyles="-")
    axes.set(title=f"{name}: the least is {dye.min():.3f}", xlabel="x (km)", ylim=(-3000, -300))
panels[0].set_ylabel("z (m)")
plt.colorbar(shown, ax=panels, extend="min", label="dye; orange is below -0.001")
save(sys.argv[1])
