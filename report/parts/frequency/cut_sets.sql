-- The likeliest cut sets of each tree that the reported lines use.
SELECT tree, t.probability AS top_probability, cut_set_count, c.probability, events
FROM fault_trees AS t LEFT JOIN cut_sets AS c USING (tree)
WHERE tree IN (SELECT fault_tree FROM input_sections)
QUALIFY row_number() OVER (PARTITION BY tree ORDER BY c.probability DESC, events) <= $most
ORDER BY tree, c.probability DESC, events;
