-- A footprint that is drawn from another's table is shown with that table.
-- `verify` compares the stored text of a view. A file keeps neither hints on a WITH nor the order in an EXCLUDE.
CREATE OR REPLACE VIEW main.footprints AS
SELECT own.* EXCLUDE (block) REPLACE (shape.deviates AS deviates), shown.variant
FROM store.footprints AS own
JOIN ledger.shown_blocks AS shown USING (block)
JOIN store.footprints AS shape
    ON shape.block = own.block AND shape.footprint_id = coalesce(own.shape_id, own.footprint_id);
