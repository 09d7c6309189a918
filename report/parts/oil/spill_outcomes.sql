SELECT hole, outcome, probability FROM scenarios WHERE pipeline_id = $line AND segment = $segment;
