# canal-3.nc and canal-6.nc are what release 0.2.0 wrote for this case after 3 and 6 steps.
# First: ncgen -o canal.nc canal.cdl
layers: {count: 3, thickness: h}
fields:
  heat: {vertical_diffusivity: 1.0e-3, surface: {flux: 1.0e-4}}
case:
  mesh: {file: canal.nc}
  time: {step: 600, count: 3}
  data: {depth: 3 + (x + y) / 500, h: depth / 3, heat: depth + z}
