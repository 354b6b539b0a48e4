# yaml-language-server: $schema=../schemas/spec.schema.json
# The stochastic joint replenishment problem of Atkins and Iyogun (1988), with invented figures.
# Each "retailer" is a product. The "warehouse" is the order that they share: it holds nothing
# and takes no time, and its order cost is the major cost of any order to the supplier.
version: 1
name: Four products from one supplier
period: week
defaults:
  supplier: shared-order
  lead_time: 2
  backorder_cost: 12
facilities:
  - {name: shared-order, stockless: true, lead_time: 0, holding_cost: 0, order_cost: 60}
  - {name: filters, demand: 20, order_cost: 6, holding_cost: 0.3}
  - {name: belts, demand: 8, order_cost: 10, holding_cost: 0.4}
  - {name: pumps, demand: 2, order_cost: 25, holding_cost: 0.9}
  - {name: seals, demand: 1, order_cost: 25, holding_cost: 0.2}
