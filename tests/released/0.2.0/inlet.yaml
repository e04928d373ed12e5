# inlet-3.nc and inlet-6.nc are what release 0.2.0 wrote for this case after 3 and 6 steps.
version: 1
layers: {count: 4, thickness: h, bed: bed, order: top-down}
fields:
  heat: {vertical_diffusivity: kv, surface: {flux: sun}}
  silt: {vertical_diffusivity: kv, settling: {velocity: 1.0e-4, bed: depositing}, diagnostics: true}
case:
  mesh: {file: inlet.asc, coordinates: degrees}
  time: {step: 600, count: 3, start: 2020-06-01T06:00Z}
  probe: [7.002, 46.001]
  units: {heat: degC}
  data:
    bed: {variable: z}
    h: "max(-bed, 0) / 4"
    kv: "1e-5 + 1e-2 * sigma^2"
    sun: {csv: inlet.csv, t: time, value: sun, missing: -9}
    heat: "10 + z + 100 * (x - 7)"
    silt: "1 - sigma"
