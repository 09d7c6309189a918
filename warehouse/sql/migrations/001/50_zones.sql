-- What the zones stage writes.

CREATE TABLE store.zones (
    block VARCHAR NOT NULL,
    pipeline_id VARCHAR NOT NULL,
    km DOUBLE NOT NULL,
    scenario VARCHAR NOT NULL,
    effect VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    along_m DOUBLE NOT NULL,
    across_m DOUBLE NOT NULL,
    from_edge_m DOUBLE
);

CREATE TABLE store.flames (
    block VARCHAR NOT NULL,
    pipeline_id VARCHAR NOT NULL,
    km DOUBLE NOT NULL,
    scenario VARCHAR NOT NULL,
    flow_kg_s DOUBLE NOT NULL,
    length_m DOUBLE NOT NULL,
    diameter_m DOUBLE NOT NULL,
    tilt_deg DOUBLE NOT NULL,
    emissive_power_kw_m2 DOUBLE NOT NULL
);

CREATE TABLE store.footprints (
    block VARCHAR NOT NULL,
    footprint_id VARCHAR NOT NULL,
    half_along_m DOUBLE NOT NULL,
    half_across_m DOUBLE NOT NULL,
    nodes INTEGER NOT NULL,
    -- Left to choose, DuckDB takes ten times as long to try a dictionary on what is deflated already.
    deviates BLOB NOT NULL USING COMPRESSION zstd
);

CREATE TABLE store.footprint_spans (
    block VARCHAR NOT NULL,
    pipeline_id VARCHAR NOT NULL,
    segment INTEGER NOT NULL,
    from_km DOUBLE NOT NULL,
    to_km DOUBLE NOT NULL,
    scenario VARCHAR NOT NULL,
    footprint_id VARCHAR NOT NULL,
    from_weight DOUBLE NOT NULL,
    to_weight DOUBLE NOT NULL
);

CREATE TABLE store.intensity_spans (
    block VARCHAR NOT NULL,
    pipeline_id VARCHAR NOT NULL,
    segment INTEGER NOT NULL,
    from_km DOUBLE NOT NULL,
    to_km DOUBLE NOT NULL,
    scenario VARCHAR NOT NULL,
    effect VARCHAR NOT NULL,
    footprint_id VARCHAR NOT NULL,
    from_weight DOUBLE NOT NULL,
    to_weight DOUBLE NOT NULL,
    duration_s DOUBLE
);

CREATE TABLE store.fragments (
    block VARCHAR NOT NULL,
    pipeline_id VARCHAR NOT NULL,
    segment INTEGER NOT NULL,
    from_km DOUBLE NOT NULL,
    to_km DOUBLE NOT NULL,
    mass_kg DOUBLE NOT NULL,
    count DOUBLE NOT NULL,
    range_m DOUBLE NOT NULL
);
