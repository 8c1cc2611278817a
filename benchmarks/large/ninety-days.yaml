# Made up by: python benchmarks/draw_plant.py ninety-days.yaml --days 90
format_version: 1
horizon: 90.0
crudes:
  A:
    margin: 3.3
    properties: {density: 0.842, sulfur: 0.0073}
  B:
    margin: 6.3
    properties: {density: 0.904, sulfur: 0.0301}
  C:
    margin: 6.7
    properties: {density: 0.894, sulfur: 0.0274}
  D:
    margin: 4.0
    properties: {density: 0.859, sulfur: 0.0112}
  E:
    margin: 5.5
    properties: {density: 0.869, sulfur: 0.0189}
  F:
    margin: 4.8
    properties: {density: 0.867, sulfur: 0.0174}
  G:
    margin: 6.5
    properties: {density: 0.876, sulfur: 0.0239}
  H:
    margin: 5.9
    properties: {density: 0.884, sulfur: 0.0282}
  I:
    margin: 3.5
    properties: {density: 0.856, sulfur: 0.006}
vessels:
  v1:
    arrival: 0.5
    cargo: {C: 600.0}
  v2:
    arrival: 2.4
    cargo: {G: 600.0}
  v3:
    arrival: 4.3
    cargo: {E: 600.0}
  v4:
    arrival: 6.2
    cargo: {A: 600.0}
  v5:
    arrival: 8.1
    cargo: {G: 600.0}
  v6:
    arrival: 10.0
    cargo: {F: 600.0}
  v7:
    arrival: 11.9
    cargo: {H: 600.0}
  v8:
    arrival: 13.8
    cargo: {H: 600.0}
  v9:
    arrival: 15.7
    cargo: {G: 600.0}
  v10:
    arrival: 17.6
    cargo: {C: 600.0}
  v11:
    arrival: 19.5
    cargo: {I: 600.0}
  v12:
    arrival: 21.5
    cargo: {F: 600.0}
  v13:
    arrival: 23.4
    cargo: {G: 600.0}
  v14:
    arrival: 25.3
    cargo: {I: 600.0}
  v15:
    arrival: 27.2
    cargo: {F: 600.0}
  v16:
    arrival: 29.1
    cargo: {G: 600.0}
  v17:
    arrival: 31.0
    cargo: {A: 600.0}
  v18:
    arrival: 32.9
    cargo: {I: 600.0}
  v19:
    arrival: 34.8
    cargo: {C: 600.0}
  v20:
    arrival: 36.7
    cargo: {E: 600.0}
  v21:
    arrival: 38.6
    cargo: {A: 600.0}
  v22:
    arrival: 40.5
    cargo: {D: 600.0}
  v23:
    arrival: 42.4
    cargo: {C: 600.0}
  v24:
    arrival: 44.3
    cargo: {E: 600.0}
  v25:
    arrival: 46.2
    cargo: {A: 600.0}
  v26:
    arrival: 48.1
    cargo: {D: 600.0}
  v27:
    arrival: 50.0
    cargo: {B: 600.0}
  v28:
    arrival: 51.9
    cargo: {A: 600.0}
  v29:
    arrival: 53.8
    cargo: {C: 600.0}
  v30:
    arrival: 55.7
    cargo: {I: 600.0}
  v31:
    arrival: 57.6
    cargo: {D: 600.0}
  v32:
    arrival: 59.5
    cargo: {G: 600.0}
  v33:
    arrival: 61.5
    cargo: {D: 600.0}
  v34:
    arrival: 63.4
    cargo: {E: 600.0}
  v35:
    arrival: 65.3
    cargo: {A: 600.0}
  v36:
    arrival: 67.2
    cargo: {D: 600.0}
  v37:
    arrival: 69.1
    cargo: {D: 600.0}
  v38:
    arrival: 71.0
    cargo: {B: 600.0}
  v39:
    arrival: 72.9
    cargo: {I: 600.0}
  v40:
    arrival: 74.8
    cargo: {A: 600.0}
  v41:
    arrival: 76.7
    cargo: {E: 600.0}
  v42:
    arrival: 78.6
    cargo: {C: 600.0}
  v43:
    arrival: 80.5
    cargo: {B: 600.0}
  v44:
    arrival: 82.4
    cargo: {I: 600.0}
  v45:
    arrival: 84.3
    cargo: {C: 600.0}
storage_tanks:
  s1:
    capacity: [50.0, 1200.0]
    initial: {B: 400.0}
  s2:
    capacity: [50.0, 1200.0]
    initial: {I: 680.0}
  s3:
    capacity: [50.0, 1200.0]
    initial: {D: 660.0}
  s4:
    capacity: [50.0, 1200.0]
    initial: {B: 520.0}
  s5:
    capacity: [50.0, 1200.0]
    initial: {E: 530.0}
  s6:
    capacity: [50.0, 1200.0]
    initial: {F: 590.0}
  s7:
    capacity: [50.0, 1200.0]
    initial: {E: 640.0}
charging_tanks:
  c1:
    capacity: [50.0, 800.0]
    initial: {I: 350.0}
    demand: [4116.0, 5032.0]
    spec:
      density: [0.8499, 0.8894]
      sulfur: [0.0029, 0.0275]
  c2:
    capacity: [50.0, 800.0]
    initial: {B: 630.0}
    demand: [4421.0, 5404.0]
    spec:
      density: [0.8562, 0.9101]
      sulfur: [0.0081, 0.0332]
  c3:
    capacity: [50.0, 800.0]
    initial: {H: 520.0}
    demand: [4625.0, 5654.0]
    spec:
      density: [0.8552, 0.8911]
      sulfur: [0.0114, 0.0313]
  c4:
    capacity: [50.0, 800.0]
    initial: {E: 490.0}
    demand: [4388.0, 5364.0]
    spec:
      density: [0.8562, 0.8919]
      sulfur: [0.0089, 0.0277]
  c5:
    capacity: [50.0, 800.0]
    initial: {B: 410.0}
    demand: [4083.0, 4992.0]
    spec:
      density: [0.85, 0.9101]
      sulfur: [0.009, 0.0332]
  c6:
    capacity: [50.0, 800.0]
    initial: {A: 550.0}
    demand: [3879.0, 4742.0]
    spec:
      density: [0.8359, 0.882]
      sulfur: [0.0042, 0.0255]
cdus: [d1, d2, d3]
connections:
- [v1, s1]
- [v1, s2]
- [v2, s4]
- [v2, s5]
- [v3, s2]
- [v3, s4]
- [v4, s2]
- [v4, s3]
- [v5, s1]
- [v5, s3]
- [v6, s2]
- [v6, s7]
- [v7, s3]
- [v7, s7]
- [v8, s3]
- [v8, s4]
- [v9, s4]
- [v9, s6]
- [v10, s2]
- [v10, s3]
- [v11, s5]
- [v11, s6]
- [v12, s1]
- [v12, s7]
- [v13, s1]
- [v13, s7]
- [v14, s2]
- [v14, s4]
- [v15, s1]
- [v15, s6]
- [v16, s4]
- [v16, s5]
- [v17, s1]
- [v17, s2]
- [v18, s3]
- [v18, s7]
- [v19, s2]
- [v19, s4]
- [v20, s2]
- [v20, s5]
- [v21, s2]
- [v21, s3]
- [v22, s1]
- [v22, s5]
- [v23, s4]
- [v23, s5]
- [v24, s1]
- [v24, s3]
- [v25, s2]
- [v25, s5]
- [v26, s2]
- [v26, s4]
- [v27, s6]
- [v27, s7]
- [v28, s3]
- [v28, s4]
- [v29, s1]
- [v29, s2]
- [v30, s5]
- [v30, s7]
- [v31, s1]
- [v31, s7]
- [v32, s4]
- [v32, s6]
- [v33, s2]
- [v33, s4]
- [v34, s5]
- [v34, s6]
- [v35, s1]
- [v35, s4]
- [v36, s3]
- [v36, s7]
- [v37, s5]
- [v37, s6]
- [v38, s2]
- [v38, s5]
- [v39, s1]
- [v39, s4]
- [v40, s2]
- [v40, s4]
- [v41, s3]
- [v41, s6]
- [v42, s4]
- [v42, s6]
- [v43, s2]
- [v43, s7]
- [v44, s1]
- [v44, s3]
- [v45, s1]
- [v45, s5]
- [s1, c1]
- [s1, c3]
- [s1, c6]
- [s2, c2]
- [s2, c3]
- [s2, c4]
- [s2, c5]
- [s3, c5]
- [s3, c6]
- [s4, c2]
- [s4, c4]
- [s4, c5]
- [s4, c6]
- [s5, c1]
- [s5, c3]
- [s6, c1]
- [s6, c2]
- [s6, c3]
- [s6, c4]
- [s6, c5]
- [s6, c6]
- [s7, c1]
- [s7, c2]
- [s7, c4]
- [c1, d1]
- [c2, d2]
- [c3, d3]
- [c4, d1]
- [c5, d2]
- [c6, d3]
flow_rates:
  unloading: [0.0, 600.0]
  transfer: [0.0, 500.0]
  distillation: [70.0, 140.0]
distillations: [3, 61]
