-- The network's worst places, and then its collective risk.
SELECT b.*, name
FROM risk_bands AS b LEFT JOIN object_names ON object_id = subject_id AND subject_kind <> 'network'
WHERE is_worst OR subject_kind = 'network'
ORDER BY subject_kind = 'network', risk_per_year DESC, subject_id;
