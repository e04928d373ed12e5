"""A resting thermocline after a day. Usage: bay.py OVERLAP.nc GALERKIN.nc PICTURE"""
import sys

import numpy as np
import xarray

from style import plt, save

panels = plt.subplots(1, 2, figsize=(9, 4), sharex=True, sharey=True)[1]
for axes, path, name in zip(panels, sys.argv[1:3], ["overlap", "galerkin"]):
    run = xarray.open_dataset(path)
    start = 14 + 10 * np.tanh((run.layer_z + 8) / 1.5)
    volume = run.layer_thickness * run.mesh_node_area
    moved = float(np.sqrt(((run.temperature - start) ** 2 * volume).sum() / volume.sum()))
    print(f"{name}: {float(run.temperature.min()):.2f} to {float(run.temperature.max()):.2f} C, "
          f"moved by {moved:.2f} K rms")
    axes.plot(run.temperature.values.ravel(), run.layer_z.values.ravel(), ",", color="#0072b2")
    heights = np.linspace(-30, 0, 200)
    axes.plot(14 + 10 * np.tanh((heights + 8) / 1.5), heights, color="#e69f00", label="at first")
    axes.set(title=f"slopes: {name}", xlabel="temperature of every cell (°C)", ylim=(-30, 1))
panels[0].set_ylabel("z (m)")
panels[0].legend()
save(sys.argv[3])
