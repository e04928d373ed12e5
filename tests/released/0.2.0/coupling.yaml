# A starting point for a host. Binds: h, bed, kappa, heat, temperature. See docs/configuration.md.
version: 1

layers:
  count: 20
  order: bottom-up          # or top-down: the order of the host's arrays
  thickness: h              # m, per layer; a column of zeros is dry
  bed: bed                  # m, per column; only slopes matter

scheme:
  vertical: monotone        # `lumped` gives a finite-volume loop's answer: check a coupling with it
  theta: 1                  # 0.5 is of second order, and rings on long steps

fields:
  temperature:
    vertical_diffusivity: kappa   # m2/s, at count + 1 interfaces
    horizontal_diffusivity: 0     # m2/s; anything else couples the columns
    surface: {flux: heat}         # K m/s, positive into the water
    bottom: {flux: 0}
