format_version: 1
operations:
- source: s2
  target: c2
  start: 0.0
  end: 1.0
  volume: 500.0
  slot: 1
  planned: {B: 500.0}
- source: c1
  target: d1
  start: 0.0
  end: 1.0
  volume: 50.0
  slot: 1
  planned: {C: 50.0}
- source: s1
  target: c1
  start: 1.0
  end: 1.5
  volume: 250.0
  slot: 2
  planned: {A: 250.0}
- source: s2
  target: c1
  start: 1.0
  end: 1.39
  volume: 195.0
  slot: 2
  planned: {B: 195.0}
- source: c2
  target: d1
  start: 1.0
  end: 3.61
  volume: 1000.0
  slot: 2
  planned: {B: 500.0, D: 500.0}
- source: v1
  target: s1
  start: 1.5
  end: 3.5
  volume: 1000.0
  slot: 3
  planned: {A: 1000.0}
- source: s1
  target: c1
  start: 3.5
  end: 3.61
  volume: 55.0
  slot: 4
  planned: {A: 55.0}
- source: s2
  target: c2
  start: 3.61
  end: 3.72
  volume: 55.0
  slot: 3
  planned: {B: 55.0}
- source: c1
  target: d1
  start: 3.61
  end: 8.0
  volume: 950.0
  slot: 5
  planned: {A: 305.0, B: 195.0, C: 450.0}
- source: v2
  target: s2
  start: 4.0
  end: 6.0
  volume: 1000.0
  slot: 4
  planned: {B: 1000.0}
- source: s2
  target: c2
  start: 6.0
  end: 7.89
  volume: 945.0
  slot: 5
  planned: {B: 945.0}
