-- A footprint that is drawn from another's table is shown with that table.
CREATE OR REPLACE VIEW main.footprints AS
WITH shown AS NOT MATERIALIZED (SELECT * FROM store.footprints JOIN ledger.shown_blocks USING (block))
SELECT own.* EXCLUDE (block, shape_id) REPLACE (shape.deviates AS deviates), own.shape_id
FROM shown AS own
JOIN store.footprints AS shape ON shape.block = own.block AND shape.footprint_id = coalesce(own.shape_id, own.footprint_id);
