"""Recovers a lake's kv(z) from a season of temperature profiles. Usage: fit_kv.py [PICTURE]"""
import sys

import matplotlib.pyplot as plt
import numpy as np

import lamina

LAYERS, DAYS, DAY = 30, 90, 86400.0
depth = np.arange(1.0, LAYERS)  # of the inner interfaces
truth = 4e-5 * np.exp(-depth / 5) + 2e-6 + 1e-5 * np.exp((depth - LAYERS) / 4)
heating = 3e-5 * (np.sin(np.linspace(0.3, 3, DAYS)) + np.sin(0.7 * np.arange(DAYS)))  # [K m/s]


def terms(kv, day):
    return dict(kv=kv, top_down=True, surface_flux=heating[day])


def season(kv):
    profiles = np.tile(np.linspace(12.0, 4.0, LAYERS), (DAYS + 1, 1))
    for day in range(DAYS):
        lamina.diffuse(DAY, 1.0, profiles[day], result=profiles[day + 1], **terms(kv, day))
    return profiles


def misfit_gradient(kv):
    """One pass back through the season gives the gradient by all of kv."""
    profiles = season(kv)
    weights, by_kv = np.zeros(LAYERS), np.zeros_like(kv)
    for day in reversed(range(DAYS)):
        weights += profiles[day + 1] - observed[day + 1]
        by = lamina.gradient(DAY, 1.0, profiles[day], weights=weights, wrt=("q", "kv"),
                             **terms(kv, day))
        weights, by_kv = by["q"], by_kv + by["kv"]
    return by_kv


observed = season(truth) + np.random.default_rng(1).normal(0, 0.02, (DAYS + 1, LAYERS))
guess = np.full(LAYERS - 1, 1e-5)
kv, mean, square = guess.copy(), 0, 0
for n in range(1, 201):  # Adam, in the logarithm
    slope = kv * misfit_gradient(kv)
    mean, square = 0.8 * mean + 0.2 * slope, 0.9 * square + 0.1 * slope**2
    kv *= np.exp(-0.1 * (1 - n / 201) * mean / np.sqrt(square / (1 - 0.9**n)))
print(f"mean error: {np.abs(kv / truth - 1).mean():.1e}")

plt.figure(figsize=(5, 3.6), layout="constrained")
plt.semilogx(truth, depth, label="truth")
plt.semilogx(guess, depth, ":", label="first guess")
plt.semilogx(kv, depth, "o", markersize=4, label="recovered")
plt.gca().set(xlabel="kv (m²/s)", ylabel="depth (m)", ylim=(LAYERS, 0))
plt.legend()
plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "fit-kv.png")
