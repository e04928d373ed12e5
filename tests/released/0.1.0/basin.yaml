# basin-3.nc and basin-6.nc are what release 0.1.0 wrote for this case after 3 and 6 steps.
version: 1
layers: {count: 4, thickness: h, order: top-down}
fields:
  heat: {vertical_diffusivity: kv, horizontal_diffusivity: 2, surface: {flux: sun}}
  silt: {vertical_diffusivity: kv, settling: {velocity: 1.0e-4, bed: depositing}, diagnostics: true}
case:
  mesh: {rectangle: {x: [0, 400], y: [0, 200], cells: [4, 2], element: cell}}
  time: {step: 600, count: 3}
  data:
    h: "x > 300 && y > 100 ? 0 : 2"
    kv: "1e-5 + 1e-2 * sigma^2"
    sun: "1e-4 * sin(t / 3000)"
    heat: "10 + z + x / 100"
    silt: "1 - sigma"
