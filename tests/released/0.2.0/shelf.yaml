# A strip of ocean on the sphere, in level layers over a stepped bed and under an ice shelf.
version: 1

layers: {count: 20, order: top-down, thickness: 10, bed: bed, first: below_ice, last: above_bed}
scheme: {horizontal: along-layer}

fields:
  velocity:
    components: [u, v]      # they share one factorization, and one speed in the drag
    vertical_diffusivity: 0.01
    surface: {stress: [wind, 0], density: 1025}
    bottom: {roughness: 0.003}
  temperature:
    vertical_diffusivity: 1.0e-4
    horizontal_diffusivity: 200
    interface_flux: sunlight              # upward, so negative
    relaxation: {rate: sponge, target: 2}
    lateral: {north: {value: 2}}          # the other sides are closed
    diagnostics: true
  silt:
    vertical_diffusivity: 0.01
    settling: {velocity: 1.0e-4, bed: depositing}
    diagnostics: true

case:
  mesh:
    rectangle: {x: [0, 8], y: [-78, -72], cells: [24, 18], element: cell, periodic: x, radius: 6371000}
  time: {step: 3600, count: 48}
  data:
    below_ice: "y < -76.5 ? 6 : 0"
    above_bed: "rint(12 + (y + 78) + cos(pi*x/4))"
    bed: "-10 * (above_bed + 1)"
    open: "below_ice == 0"
    wind: "0.1 * open"
    sunlight: "-3e-5 * open * exp(z/15) * (sigma > 0)"
    sponge: "1e-5 * (y > -73)"
    temperature: "-1 + (y + 78)/2"
    silt: 0.02
  probe: [4, -74]
