# yaml-language-server: $schema=../schemas/spec.schema.json
# A template for `owmr fit`: everything but the demand, which comes from the sales.
version: 1
period: week
defaults: # every store in the sales takes these
  supplier: dc
  lead_time: 1
  order_cost: 4
  holding_cost: 0.25
  fill_rate: 95%
facilities:
  - {name: dc, lead_time: 2, order_cost: 20, holding_cost: 0.15}
  # A store that is listed keeps its own values:
  # - {name: island, lead_time: 3}
