# strait-3.nc and strait-6.nc are what release 0.2.0 wrote for this case after 3 and 6 steps.
# First: ncgen -o strait.nc strait.cdl
layers: {count: 3, thickness: h}
fields:
  heat: {vertical_diffusivity: 1.0e-3, surface: {flux: 1.0e-4}}
case:
  mesh: {file: strait.nc}
  time: {step: 600, count: 3}
  data: {depth: {variable: depth}, h: depth / 3, heat: depth + z}
