# A made-up refinery of a realistic size: a month, ten vessels, fourteen tanks and three CDUs.
# Days, Mbbl (thousand barrels), Mbbl/day, $/bbl.
horizon: 30
crudes:
  A:
    margin: 4.0
    properties: {sulfur: 0.0063, density: 0.833}
  B:
    margin: 5.6
    properties: {sulfur: 0.0265, density: 0.876}
  C:
    margin: 7.5
    properties: {sulfur: 0.0282, density: 0.878}
  D:
    margin: 5.7
    properties: {sulfur: 0.0176, density: 0.865}
  E:
    margin: 7.7
    properties: {sulfur: 0.0345, density: 0.918}
  F:
    margin: 5.1
    properties: {sulfur: 0.0103, density: 0.85}
  G:
    margin: 4.9
    properties: {sulfur: 0.0048, density: 0.848}
  H:
    margin: 3.3
    properties: {sulfur: 0.0028, density: 0.855}
  I:
    margin: 6.9
    properties: {sulfur: 0.0302, density: 0.889}
  J:
    margin: 5.4
    properties: {sulfur: 0.0116, density: 0.847}
vessels:
  v1:
    arrival: 0.1
    cargo: {J: 600.0}
  v2:
    arrival: 2.6
    cargo: {J: 600.0}
  v3:
    arrival: 5.6
    cargo: {G: 600.0}
  v4:
    arrival: 7.9
    cargo: {D: 600.0}
  v5:
    arrival: 11.2
    cargo: {J: 600.0}
  v6:
    arrival: 13.2
    cargo: {E: 600.0}
  v7:
    arrival: 16.1
    cargo: {J: 600.0}
  v8:
    arrival: 18.5
    cargo: {F: 600.0}
  v9:
    arrival: 21.1
    cargo: {C: 600.0}
  v10:
    arrival: 24.1
    cargo: {D: 600.0}
storage_tanks:
  s1:
    capacity: [50, 1200]
    initial: {B: 540}
  s2:
    capacity: [50, 1200]
    initial: {F: 440}
  s3:
    capacity: [50, 1200]
    initial: {J: 520}
  s4:
    capacity: [50, 1200]
    initial: {G: 510}
  s5:
    capacity: [50, 1200]
    initial: {H: 330}
  s6:
    capacity: [50, 1200]
    initial: {E: 270}
  s7:
    capacity: [50, 1200]
    initial: {E: 540}
  s8:
    capacity: [50, 1200]
    initial: {B: 350}
charging_tanks:
  c1:
    capacity: [50, 800]
    initial: {J: 520.0}
    demand: [1720.0, 2100.0]
    spec:
      sulfur: [0.01, 0.017]
      density: [0.845, 0.858]
  c2:
    capacity: [50, 800]
    initial: {D: 150}
    demand: [1060.0, 1300.0]
    spec:
      sulfur: [0.009, 0.028]
      density: [0.848, 0.89]
  c3:
    capacity: [50, 800]
    initial: {H: 390.0}
    demand: [1390.0, 1690.0]
    spec:
      sulfur: [0.001, 0.024]
      density: [0.853, 0.871]
  c4:
    capacity: [50, 800]
    initial: {F: 150}
    demand: [1270.0, 1550.0]
    spec:
      sulfur: [0.007, 0.025]
      density: [0.846, 0.887]
  c5:
    capacity: [50, 800]
    initial: {B: 550.0}
    demand: [1740.0, 2120.0]
    spec:
      sulfur: [0.006, 0.028]
      density: [0.847, 0.877]
  c6:
    capacity: [50, 800]
    initial: {H: 150}
    demand: [1040.0, 1280.0]
    spec:
      sulfur: [0.009, 0.023]
      density: [0.847, 0.882]
cdus: [d1, d2, d3]
connections:
- [c1, d1]
- [c2, d1]
- [c3, d2]
- [c4, d2]
- [c5, d3]
- [c6, d3]
- [s1, c2]
- [s1, c3]
- [s2, c2]
- [s2, c5]
- [s3, c1]
- [s3, c3]
- [s3, c4]
- [s3, c6]
- [s4, c1]
- [s4, c3]
- [s4, c4]
- [s4, c5]
- [s4, c6]
- [s5, c1]
- [s5, c5]
- [s5, c6]
- [s7, c2]
- [s7, c4]
- [s7, c5]
- [s8, c1]
- [s8, c2]
- [s8, c3]
- [s8, c4]
- [s8, c6]
- [v1, s2]
- [v1, s5]
- [v10, s2]
- [v10, s3]
- [v2, s6]
- [v2, s8]
- [v3, s2]
- [v4, s1]
- [v4, s3]
- [v5, s5]
- [v5, s8]
- [v6, s3]
- [v6, s5]
- [v7, s8]
- [v8, s5]
- [v8, s8]
- [v9, s4]
- [v9, s8]
flow_rates:
  unloading: [0, 600]
  transfer: [0, 500]
  distillation: [70, 140]
distillations: [6, 21]
