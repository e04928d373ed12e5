# An estuary over one tide: a channel that shoals inland, between flats that fall dry at low water.
# Nothing advects here: this is the diffusive substep alone, so totals change as the layers move.
version: 1

layers:
  count: 12
  thickness: h              # names are bound by the host; here, by case.data below
  bed: bed

fields:
  salinity:                 # a salt wedge, mixed by the tide
    vertical_diffusivity: kappa
    horizontal_diffusivity: 5
  temperature:              # warmed by the sun, cooled by the mud
    vertical_diffusivity: kappa
    surface: {flux: sun}    # K m/s, positive into the water
    bottom: {robin: {coefficient: 2.0e-6, value: 10}}
  velocity:                 # driven by the wind, held back by the bed
    vertical_diffusivity: kappa
    surface: {flux: 5.0e-5} # stress / density
    bottom: {drag: 1.0e-3}

case:                       # read by `lamina run`; the library passes over it
  mesh: {rectangle: {x: [0, 8000], y: [-1000, 1000], cells: [48, 24], element: triangle}}
  time: {step: 621, count: 72}
  data:
    channel: "exp(-((y - 250*sin(x/900)) / 380)^2)"
    bed: "-0.6 + x/8000 - (11 - x/1000)*channel"
    phase: "2*pi*t / 44712"
    tide: "1.2*cos(phase)"
    depth: "max(tide - bed, 0)"
    h: "depth / 12"
    kappa: "1e-5 + 4e-4*abs(sin(phase)) * depth * sigma*(1 - sigma)"
    sun: "1e-4*max(sin(2*pi*t / 86400), 0) * (1 - exp(-depth/2))"
    salinity: "16 + 16*tanh((5000 - x)/2000 - 3*(sigma - 0.3))"
    temperature: 12
  units: {salinity: g/kg, temperature: degC, velocity: m/s}
  probe: [3000, 0]
