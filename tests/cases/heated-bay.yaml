# San Diego Bay's thermocline under 30 days of heating and cooling, by turns and by place. The mesh,
# from Deltares/xugrid (MIT licence), is not in this repository: set case.mesh.file.
version: 1
layers: {count: 20, thickness: h, bed: bed}
fields:
  temperature: {vertical_diffusivity: kv, horizontal_diffusivity: 1, surface: {flux: heat}}
case:
  mesh: {file: ADH_SanDiego.nc}
  time: {step: 7200, count: 360}
  data:
    bed: {variable: elevation}
    depth: {variable: depth, record: 0}
    h: "max(depth, 0) / 20"
    kv: "z > -2 ? 1.0e-2 : 0"
    # Up to 200 W/m2, and less where the water is under 2 m deep: half a day of it moves the mixed
    # water by at most 5e-5 / 2 x 86400 / pi = 0.69 K.
    heat: "5.0e-5 * min(max(depth, 0) / 2, 1) * sin(2 * pi * t / 86400 + x / 2000)"
    temperature: "14 + 10 * tanh((z + 8) / 1.5)"
  units: {temperature: degC}
