SELECT time_s, upstream_kg_s, downstream_kg_s FROM gas_outflow_curves WHERE pipeline_id = $line AND km = $km;
