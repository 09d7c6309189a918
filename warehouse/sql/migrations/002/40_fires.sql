-- Fires that follow the flow, and people who escape from them in their own way.

-- All the pipe that feeds one end, with what tees and crossovers join to its leg.
ALTER TABLE store.gas_outflows ADD COLUMN supply_km DOUBLE;

-- A footprint that names a shape has that footprint's table, drawn to its own sizes. The view shows it with the table.
ALTER TABLE store.footprints ADD COLUMN shape_id VARCHAR;

-- Empty where a place's people escape as the method's own person does.
ALTER TABLE store.input_places ADD COLUMN reaction_time_s DOUBLE;
ALTER TABLE store.input_places ADD COLUMN escape_speed_m_s DOUBLE;
ALTER TABLE store.input_places ADD COLUMN escape_id VARCHAR;

-- The ways of escape of the places near each line.
CREATE TABLE store.input_escapes (
    block VARCHAR NOT NULL,
    pipeline_id VARCHAR NOT NULL,
    escape_id VARCHAR NOT NULL,
    reaction_time_s DOUBLE,
    escape_speed_m_s DOUBLE
);

-- What footprint_spans and risk_sources are for the method's own person.
CREATE TABLE store.escape_spans (
    block VARCHAR NOT NULL,
    pipeline_id VARCHAR NOT NULL,
    segment INTEGER NOT NULL,
    from_km DOUBLE NOT NULL,
    to_km DOUBLE NOT NULL,
    scenario VARCHAR NOT NULL,
    footprint_id VARCHAR NOT NULL,
    from_weight DOUBLE NOT NULL,
    to_weight DOUBLE NOT NULL,
    escape_id VARCHAR NOT NULL
);

CREATE TABLE store.escape_sources (
    block VARCHAR NOT NULL,
    pipeline_id VARCHAR NOT NULL,
    section INTEGER NOT NULL,
    from_km DOUBLE NOT NULL,
    to_km DOUBLE NOT NULL,
    scenario VARCHAR NOT NULL,
    footprint_id VARCHAR NOT NULL,
    from_rate_per_km_year DOUBLE NOT NULL,
    to_rate_per_km_year DOUBLE NOT NULL,
    escape_id VARCHAR NOT NULL
);

-- Shelter helps against some scenarios more than against others, so this is no fixed share of the potential risk.
ALTER TABLE store.place_risk_shares ADD COLUMN individual_risk_per_year DOUBLE;
