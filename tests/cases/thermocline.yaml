# A sharp level thermocline at rest in San Diego Bay, for a day. With kv = 0 nothing should move.
# The mesh, from Deltares/xugrid (MIT licence), is not in this repository: set case.mesh.file.
version: 1
layers: {count: 20, thickness: h, bed: bed}
fields:
  temperature: {horizontal_diffusivity: 1}
case:
  mesh: {file: ADH_SanDiego.nc}
  time: {step: 3600, count: 24}
  data:
    bed: {variable: elevation}
    depth: {variable: depth, record: 0}
    h: "max(depth, 0) / 20"
    temperature: "14 + 10 * tanh((z + 8) / 1.5)"
  exact: {temperature: "14 + 10 * tanh((z + 8) / 1.5)"}
  units: {temperature: degC}
