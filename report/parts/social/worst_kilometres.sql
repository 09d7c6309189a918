SELECT fn_groups.*, line_name FROM fn_groups JOIN line_names USING (pipeline_id)
WHERE kind = 'worst_km'
QUALIFY row_number() OVER (PARTITION BY people ORDER BY list_sum(frequencies_per_year) DESC, pipeline_id) = 1
ORDER BY people;
