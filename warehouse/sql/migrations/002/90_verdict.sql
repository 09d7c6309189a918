-- The verdict on a whole study, what it lacks, and which of its parts are close calls.

-- The first id among the pieces of one road or railway.
ALTER TABLE store.input_ways ADD COLUMN joined_id VARCHAR;

-- The first id among the places that adjoin each other. A point with people and no radius has an assumed outline.
ALTER TABLE store.input_places ADD COLUMN settlement_id VARCHAR;
ALTER TABLE store.input_places ADD COLUMN is_outline_assumed BOOLEAN;

-- How much the deaths change along the step of line that an accident stands for.
ALTER TABLE store.accidents ADD COLUMN public_spread DOUBLE;
ALTER TABLE store.accidents ADD COLUMN staff_spread DOUBLE;

-- Beside a place: the risk of its own people at each distance, with their presence, escape and shelter.
ALTER TABLE store.setback_stretches ADD COLUMN individual_risks_per_year DOUBLE[];

-- How far a stretch's accidents do any harm, and within what distance something makes it a dangerous section.
CREATE TABLE store.line_reaches (
    block VARCHAR NOT NULL,
    pipeline_id VARCHAR NOT NULL,
    from_km DOUBLE NOT NULL,
    to_km DOUBLE NOT NULL,
    reach_m DOUBLE NOT NULL,
    dangerous_m DOUBLE NOT NULL
);

-- `verdict` is 'acceptable', 'not_acceptable' or 'incomplete'. Only what an accident reaches counts as judged.
CREATE TABLE store.study_verdict (
    block VARCHAR NOT NULL,
    verdict VARCHAR NOT NULL,
    limits_exceeded INTEGER NOT NULL,
    places_judged INTEGER NOT NULL,
    ways_judged INTEGER NOT NULL
);

-- `reason` is 'nobody', 'line_skipped' or 'beyond_coverage'. The last has a stretch, and how far its accidents reach.
CREATE TABLE store.verdict_gaps (
    block VARCHAR NOT NULL,
    reason VARCHAR NOT NULL,
    pipeline_id VARCHAR,
    from_km DOUBLE,
    to_km DOUBLE,
    reach_m DOUBLE
);

-- A verdict that would flip. `cause` is 'position' or 'outline'; the ratios are of the value to its limit.
CREATE TABLE store.close_verdicts (
    block VARCHAR NOT NULL,
    subject_kind VARCHAR NOT NULL,
    subject_id VARCHAR NOT NULL,
    criterion VARCHAR NOT NULL,
    cause VARCHAR NOT NULL,
    place_id VARCHAR,
    ratio DOUBLE NOT NULL,
    flipped_ratio DOUBLE NOT NULL
);
