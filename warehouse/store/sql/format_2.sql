ALTER TABLE advisories_history ADD COLUMN flagged BOOLEAN;
ALTER TABLE goal_chances_history ADD COLUMN flagged BOOLEAN;
ALTER TABLE harvest_advice_history ADD COLUMN flagged BOOLEAN;
ALTER TABLE harvest_risk_history ADD COLUMN exploitation_years VARCHAR;
ALTER TABLE harvest_risk_history ADD COLUMN note VARCHAR;
ALTER TABLE outlook_history ADD COLUMN exploitation_years VARCHAR;
ALTER TABLE survival_warnings_history ALTER COLUMN warning DROP NOT NULL;
ALTER TABLE tag_survival_history ADD COLUMN complete BOOLEAN;
