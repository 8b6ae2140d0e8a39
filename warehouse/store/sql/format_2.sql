ALTER TABLE advisories_history ADD COLUMN flagged BOOLEAN;
ALTER TABLE goal_chances_history ADD COLUMN flagged BOOLEAN;
ALTER TABLE harvest_advice_history ADD COLUMN flagged BOOLEAN;
ALTER TABLE harvest_risk_history ADD COLUMN exploitation_years VARCHAR;
ALTER TABLE harvest_risk_history ADD COLUMN note VARCHAR;
ALTER TABLE outlook_history ADD COLUMN exploitation_years VARCHAR;
ALTER TABLE outlook_history ADD COLUMN share_of_s_max_p05 DOUBLE;
ALTER TABLE outlook_history ADD COLUMN share_of_s_max_p10 DOUBLE;
ALTER TABLE outlook_history ADD COLUMN share_of_s_max_p25 DOUBLE;
ALTER TABLE outlook_history ADD COLUMN share_of_s_max_p75 DOUBLE;
ALTER TABLE outlook_history ADD COLUMN share_of_s_max_p90 DOUBLE;
ALTER TABLE outlook_history ADD COLUMN share_of_s_max_p95 DOUBLE;
ALTER TABLE inseason_skill_history ADD COLUMN mre DOUBLE;
ALTER TABLE inseason_skill_history ADD COLUMN mpe DOUBLE;
ALTER TABLE survival_warnings_history ALTER COLUMN warning DROP NOT NULL;
ALTER TABLE tag_survival_history ADD COLUMN complete BOOLEAN;
ALTER TABLE tag_survival_history ADD COLUMN reason VARCHAR;
ALTER TABLE releases_history ADD COLUMN clipped DOUBLE;
ALTER TABLE releases_history ADD COLUMN unclipped DOUBLE;
ALTER TABLE releases_history ADD COLUMN species_code BIGINT;
ALTER TABLE cwt_recoveries_history ADD COLUMN detection_method VARCHAR;
ALTER TABLE goal_chances_history ADD COLUMN passed BOOLEAN;
ALTER TABLE inseason_forecasts_history ADD COLUMN counted DOUBLE;
ALTER TABLE inseason_forecasts_history ADD COLUMN usual_share DOUBLE;
ALTER TABLE inseason_forecasts_history ADD COLUMN preseason_p10 DOUBLE;
ALTER TABLE inseason_forecasts_history ADD COLUMN preseason_p50 DOUBLE;
ALTER TABLE inseason_forecasts_history ADD COLUMN preseason_p90 DOUBLE;
ALTER TABLE inseason_hindcasts_history ADD COLUMN counted DOUBLE;
ALTER TABLE inseason_hindcasts_history ADD COLUMN usual_share DOUBLE;
ALTER TABLE inseason_hindcasts_history ADD COLUMN preseason_p10 DOUBLE;
ALTER TABLE inseason_hindcasts_history ADD COLUMN preseason_p50 DOUBLE;
ALTER TABLE inseason_hindcasts_history ADD COLUMN preseason_p90 DOUBLE;
ALTER TABLE test_fishery_seasons_history ADD COLUMN timing_median BIGINT;
ALTER TABLE loads ADD COLUMN rows_withdrawn BIGINT;
CREATE TABLE load_rows (
    load_id BIGINT NOT NULL, table_name VARCHAR NOT NULL,
    first_row BIGINT NOT NULL, last_row BIGINT NOT NULL, lacks BOOLEAN NOT NULL
);
