"""Recovers mu_s from a chute's surface speeds at four slopes. Usage: fit_friction.py [PICTURE]"""
import sys

import matplotlib.pyplot as plt
import numpy as np

import lamina

LAYERS, STEPS, STEP, TRUTH, GUESS = 20, 60, 0.05, 0.38, 0.32
slopes = np.radians([22.0, 23.5, 25.0, 26.5])
chute = dict(mu_2=0.64, i_0=0.279, diameter=1e-3, bottom_value=0, gravity=9.81 * np.cos(slopes),
             source=9.81 * np.sin(slopes)[:, None], thickness=0.015 / LAYERS)


def surface_speeds(mu_s):
    """From rest, with their derivatives by mu_s."""
    u, by_mu_s, history = np.zeros((slopes.size, LAYERS)), 0, []
    for _ in range(STEPS):
        directions = {"q": by_mu_s, "mu_s": 1}
        by_mu_s = lamina.tangent(STEP, q=u, mu_s=mu_s, directions=directions, **chute)
        lamina.diffuse(STEP, q=u, mu_s=mu_s, **chute)
        history.append((u[:, -1].copy(), by_mu_s[:, -1]))
    return np.moveaxis(history, 1, 0)


observed = surface_speeds(TRUTH)[0] + np.random.default_rng(1).normal(0, 0.01, (STEPS, slopes.size))
mu_s = GUESS
for _ in range(5):  # Gauss and Newton
    speeds, slope = surface_speeds(mu_s)
    mu_s -= np.sum(slope * (speeds - observed)) / np.sum(slope**2)
print(f"relative error: {abs(mu_s / TRUTH - 1):.1e}")

time = STEP * np.arange(1, STEPS + 1)
plt.figure(figsize=(5, 3.6), layout="constrained")
lines = [plt.plot(time, observed, ".", color="C0", markersize=3)[0],
         plt.plot(time, surface_speeds(GUESS)[0], ":", color="C1")[0],
         plt.plot(time, surface_speeds(mu_s)[0], color="C2")[0]]
plt.legend(lines, ["observed", f"first guess, {GUESS}", f"recovered, {mu_s:.4f}"])
plt.gca().set(xlabel="time (s)", ylabel="surface speed (m/s)")
plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "fit-friction.png")
