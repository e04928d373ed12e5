"""Wind over a rotating sea. Plots the spiral beside Ekman's solution. Usage: ekman.py [PICTURE]"""
import sys

import matplotlib.pyplot as plt
import numpy as np

import lamina

DEPTH, VISCOSITY, CORIOLIS, STRESS, STEP = 60.0, 0.02, 1e-4, 1e-4, 600.0

interfaces = DEPTH * np.sin(np.linspace(0, np.pi / 2, 13))  # twelve layers, thin at the surface
thickness = np.diff(interfaces)
velocity = np.zeros(thickness.size, dtype=complex)
for _ in range(3000):
    force = -1j * CORIOLIS * velocity
    lamina.diffuse(STEP, thickness, (velocity.real, velocity.imag), VISCOSITY, vector=True,
                   scheme="high-order", source=(force.real, force.imag),
                   surface_flux=(STRESS, 0), bottom_value=0)

rate = np.sqrt(1j * CORIOLIS / VISCOSITY)
scale = STRESS / (VISCOSITY * rate * np.cosh(rate * DEPTH))
spiral = scale * np.sinh(rate * np.linspace(0, DEPTH, 200))
means = scale * np.diff(np.cosh(rate * interfaces)) / (rate * thickness)
print(f"largest error: {np.abs(velocity - means).max() / np.abs(means).max():.1e}")

plt.plot(spiral.real, spiral.imag, label="Ekman's solution")
plt.plot(velocity.real, velocity.imag, "o", label="layer means")
plt.xlabel("along the wind (m/s)")
plt.ylabel("to its left (m/s)")
plt.axis("equal")
plt.legend()
plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "ekman.png")
