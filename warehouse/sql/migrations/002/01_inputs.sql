-- Where lines meet, and the ground that a study covers.

-- Each joint stands twice, once for each of its lines. `kind` is 'end' or 'tee'. A negative gap is an overlap.
CREATE TABLE store.input_joints (
    block VARCHAR NOT NULL,
    pipeline_id VARCHAR NOT NULL,
    km DOUBLE NOT NULL,
    other_pipeline_id VARCHAR NOT NULL,
    other_km DOUBLE NOT NULL,
    kind VARCHAR NOT NULL,
    gap_m DOUBLE NOT NULL
);

CREATE TABLE store.input_coverage (
    block VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    geometry BLOB NOT NULL,
    source_file VARCHAR NOT NULL,
    source_row INTEGER NOT NULL
);
