-- Oil that a line gives up as its pressure falls, and measures that act only where the accident meets them.

-- The part of `drained_kg` that comes from the relaxing of the oil and the steel.
ALTER TABLE store.spills ADD COLUMN relaxed_kg DOUBLE;

-- From the axis to a dyke or a trench.
ALTER TABLE store.input_sections ADD COLUMN dyke_m DOUBLE;
-- The longest that a measure lets the pumps run.
ALTER TABLE store.input_sections ADD COLUMN detection_time_s DOUBLE;

-- The length over which a stretch's probability is spread: its own, and that of like stretches that adjoin it.
ALTER TABLE store.input_stress ADD COLUMN whole_km DOUBLE;

-- Of a spill: the table of the harm that no shelter stops, packed as `deviates` is.
ALTER TABLE store.footprints ADD COLUMN fatal_deviates BLOB;
