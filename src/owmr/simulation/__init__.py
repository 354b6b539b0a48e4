"""The physical system: customers, orders, commitments and shipments. No cost formula is used."""
