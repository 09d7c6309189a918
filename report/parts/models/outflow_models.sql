SELECT DISTINCT model FROM gas_outflows;
