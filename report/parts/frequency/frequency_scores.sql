SELECT factor, cause, name_en, name_ru, grade, s.weight, score, origin
FROM section_scores AS s JOIN input_factors USING (factor)
WHERE pipeline_id = $line AND section = $section AND fluid = $fluid
ORDER BY factor[:2], factor[-1] = '0', factor;
