-- The places within reach whose people do not escape as the method's own person does.
SELECT
    name, kind, population, individual_risk_per_year,
    coalesce(reaction_time_s, $reaction_s) AS reaction_s, coalesce(escape_speed_m_s, $escape_speed_m_s) AS speed_m_s
FROM shown_places JOIN place_risk USING (place_id)
WHERE escape_id IS NOT NULL AND individual_risk_per_year > 0
ORDER BY individual_risk_per_year DESC, place_id;
