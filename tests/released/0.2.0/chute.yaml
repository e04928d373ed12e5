# Glass beads, 20 grains deep, start to flow down a rough slope and approach the Bagnold profile.
version: 1

layers: {count: 32, thickness: 6.25e-4}

fields:
  u:
    rheology: {mu_s: 0.38, mu_2: 0.64, i_0: 0.279, diameter: 1.0e-3, packing: 0.6}
    gravity: normal         # the part that presses on the bed
    source: downslope       # and the part that drives the flow
    bottom: {value: 0}      # or {friction: 0.4}, for a bed that it can slide on
    diagnostics: true

case:
  mesh: {columns: 1}
  time: {step: 0.25, count: 40}
  data:
    slope: 0.45
    normal: "9.81 / sqrt(1 + slope^2)"
    downslope: "normal * slope"
    inertial: "0.279 * (slope - 0.38) / (0.64 - slope)"
  exact: {u: "2/3 * inertial / 1e-3 * sqrt(0.6*normal) * (0.02^1.5 - (0.02 - z)^1.5)"}
