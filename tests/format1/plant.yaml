format_version: 1
name: lee1
horizon: 8.0
crudes:
  A:
    margin: 1.0
    properties: {sulfur: 0.01}
  B:
    margin: 6.0
    properties: {sulfur: 0.06}
  C:
    margin: 2.0
    properties: {sulfur: 0.02}
  D:
    margin: 5.0
    properties: {sulfur: 0.05}
vessels:
  v1:
    arrival: 0.0
    cargo: {A: 1000.0}
  v2:
    arrival: 4.0
    cargo: {B: 1000.0}
storage_tanks:
  s1:
    capacity: [0.0, 1000.0]
    initial: {A: 250.0}
  s2:
    capacity: [0.0, 1000.0]
    initial: {B: 750.0}
charging_tanks:
  c1:
    capacity: [0.0, 1000.0]
    initial: {C: 500.0}
    demand: [1000.0, 1000.0]
    spec:
      sulfur: [0.015, 0.025]
  c2:
    capacity: [0.0, 1000.0]
    initial: {D: 500.0}
    demand: [1000.0, 1000.0]
    spec:
      sulfur: [0.045, 0.055]
cdus: [d1]
connections:
- [v1, s1]
- [v2, s2]
- [s1, c1]
- [s1, c2]
- [s2, c1]
- [s2, c2]
- [c1, d1]
- [c2, d1]
flow_rates:
  unloading: [0.0, 500.0]
  transfer: [0.0, 500.0]
  distillation: [50.0, 500.0]
distillations: [3, 3]
