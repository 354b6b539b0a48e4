# An invented chain of 20 stores, for one item: a coffee machine.
version: 1
name: Coffee machines, 20 stores
period: week
carrying_rate: 24% # a year, on each unit's value
defaults:
  supplier: central
  lead_time: 1
  order_cost: 12 # picking, and a stop on the route
  unit_cost: 210
  fill_rate: 95%
  allowed_intervals: [1, 2, 3, 4, 6, 8]
facilities:
  - {name: central, lead_time: 4, order_cost: 260, unit_cost: 180}

  # Flagships promise more, and promotions make their sales lumpy.
  - {name: high-street, demand: {mean: 14, variance: 38}, fill_rate: 98%}
  - {name: station, demand: {mean: 11, variance: 25}, fill_rate: 98%}
  - {name: retail-park, demand: {mean: 9.5, std: 4.6}, fill_rate: 98%}

  # Offices buy five at a time here.
  - {name: business-park, demand: {mean: 6, order_sizes: {1: 0.85, 5: 0.15}}}

  # Town stores
  - {name: old-town, demand: {mean: 6.2, variance: 9}}
  - {name: riverside, demand: 5.4}
  - {name: university, demand: {mean: 4.8, variance: 8.5}}
  - {name: market-square, demand: 4.5}
  - {name: harbour, demand: 3.9}
  - {name: northgate, demand: 3.6}
  - {name: southgate, demand: 3.1}
  - {name: eastfield, demand: 2.8}
  - {name: westfield, demand: 2.4}
  - {name: airport, demand: {mean: 2.2, variance: 4}, order_cost: 20}

  # Remote stores: a longer and dearer trip, at most every other week.
  - &remote {name: lakeside, demand: 1.8, lead_time: 2, order_cost: 28, allowed_intervals: [2, 4, 8]}
  - {<<: *remote, name: hilltop, demand: 1.4}
  - {<<: *remote, name: forest, demand: 1.1}
  - {<<: *remote, name: valley, demand: 0.9}
  - {<<: *remote, name: moorland, demand: 0.6}
  - {<<: *remote, name: island, demand: 0.4, lead_time: 3, order_cost: 45, fill_rate: 90%}
