version: 1
method: optimal
status: optimal
seconds: 0.04041284800041467
cost:
  total: 65.66874168976504
  ordering: 22.666666666666664
  holding: 32.334917503255255
  transit: 4.5
  backorder: 6.167157519843123
lower_bound: 65.66874168976504
gap: 0.0
facilities:
- name: dc
  interval: 2
  base_stock: 20
  echelon_base_stock: 55
  on_hand: 9.949315678413004
  cost: 13.474657839206502
- name: north
  interval: 3
  base_stock: 16
  echelon_base_stock: 16
  on_hand: 6.951904472334773
  backorders: 0.10167636513910791
  fill_rate: 0.9691369716965166
  cost: 23.636432503646525
- name: south
  interval: 1
  base_stock: 19
  echelon_base_stock: 19
  on_hand: 6.772961182218639
  backorders: 0.0725049678273085
  fill_rate: 0.9879635261619398
  cost: 28.55765134691202
