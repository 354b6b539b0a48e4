version: 1
name: Two stores
period: week
defaults: # keys for the stores that leave them out
  supplier: dc
  lead_time: 1
facilities:
  - {name: dc, lead_time: 1, order_cost: 8, holding_cost: 0.5}
  # A holding cost is either local, or echelon: what the store adds to the warehouse's.
  - {name: north, demand: 3, order_cost: 32, holding_cost: 1.5, backorder_cost: 25}
  - {name: south, demand: 6, order_cost: 8, echelon_holding_cost: 2, backorder_cost: 50}
