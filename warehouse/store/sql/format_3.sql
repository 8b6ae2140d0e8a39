-- A store of format 1 lacks some of these tables, and gains them whole afterwards.
ALTER TABLE IF EXISTS advisories_history ADD COLUMN is_warning BOOLEAN;
ALTER TABLE IF EXISTS model_skill_history ALTER COLUMN rmse DROP NOT NULL;
ALTER TABLE IF EXISTS model_skill_history ALTER COLUMN mad DROP NOT NULL;
ALTER TABLE IF EXISTS model_skill_history ALTER COLUMN wis DROP NOT NULL;
ALTER TABLE IF EXISTS model_skill_history ALTER COLUMN coverage_50 DROP NOT NULL;
ALTER TABLE IF EXISTS model_skill_history ALTER COLUMN coverage_80 DROP NOT NULL;
ALTER TABLE IF EXISTS model_skill_history ALTER COLUMN coverage_90 DROP NOT NULL;
ALTER TABLE IF EXISTS model_skill_history ALTER COLUMN mre DROP NOT NULL;
ALTER TABLE IF EXISTS model_skill_history ALTER COLUMN mae DROP NOT NULL;
ALTER TABLE IF EXISTS rule_skill_history ALTER COLUMN rmse DROP NOT NULL;
ALTER TABLE IF EXISTS rule_skill_history ALTER COLUMN mad DROP NOT NULL;
ALTER TABLE IF EXISTS rule_skill_history ALTER COLUMN wis DROP NOT NULL;
ALTER TABLE IF EXISTS rule_skill_history ALTER COLUMN coverage_50 DROP NOT NULL;
ALTER TABLE IF EXISTS rule_skill_history ALTER COLUMN coverage_80 DROP NOT NULL;
ALTER TABLE IF EXISTS rule_skill_history ALTER COLUMN coverage_90 DROP NOT NULL;
ALTER TABLE IF EXISTS rule_skill_history ALTER COLUMN mre DROP NOT NULL;
ALTER TABLE IF EXISTS rule_skill_history ALTER COLUMN mae DROP NOT NULL;
ALTER TABLE IF EXISTS inseason_skill_history ALTER COLUMN rmse DROP NOT NULL;
ALTER TABLE IF EXISTS inseason_skill_history ALTER COLUMN mad DROP NOT NULL;
ALTER TABLE IF EXISTS inseason_skill_history ALTER COLUMN wis DROP NOT NULL;
ALTER TABLE IF EXISTS inseason_skill_history ALTER COLUMN coverage_50 DROP NOT NULL;
ALTER TABLE IF EXISTS inseason_skill_history ALTER COLUMN coverage_80 DROP NOT NULL;
ALTER TABLE IF EXISTS inseason_skill_history ALTER COLUMN coverage_90 DROP NOT NULL;
ALTER TABLE IF EXISTS inseason_skill_history ADD COLUMN years BIGINT;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN preseason_p01 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN preseason_p05 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN preseason_p25 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN preseason_p75 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN preseason_p95 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN preseason_p99 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN preseason_p01 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN preseason_p05 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN preseason_p25 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN preseason_p75 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN preseason_p95 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN preseason_p99 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN p50_if_early DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN p50_if_late DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN expected_by_now DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN p50_if_early DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN p50_if_late DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN expected_by_now DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN prior_source VARCHAR;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN prior_p01 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN prior_p05 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN prior_p10 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN prior_p25 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN prior_p50 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN prior_p75 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN prior_p90 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN prior_p95 DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN prior_p99 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN prior_source VARCHAR;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN prior_p01 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN prior_p05 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN prior_p10 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN prior_p25 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN prior_p50 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN prior_p75 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN prior_p90 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN prior_p95 DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN prior_p99 DOUBLE;
ALTER TABLE IF EXISTS harvest_advice_history ADD COLUMN allowed_catch DOUBLE;
ALTER TABLE IF EXISTS harvest_advice_history ADD COLUMN caught DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN caught DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN escaped DOUBLE;
ALTER TABLE IF EXISTS inseason_forecasts_history ADD COLUMN in_river DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN caught DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN escaped DOUBLE;
ALTER TABLE IF EXISTS inseason_hindcasts_history ADD COLUMN in_river DOUBLE;
ALTER TABLE IF EXISTS counted_seasons_history ADD COLUMN caught DOUBLE;
ALTER TABLE IF EXISTS counted_seasons_history ADD COLUMN escapement DOUBLE;
ALTER TABLE IF EXISTS counted_seasons_history ADD COLUMN estimated DOUBLE;
ALTER TABLE IF EXISTS tag_survival_history ADD COLUMN sampling VARCHAR;
ALTER TABLE IF EXISTS tag_survival_history ADD COLUMN sport_in_escapement DOUBLE;
ALTER TABLE IF EXISTS tag_survival_history ADD COLUMN release_deaths DOUBLE;
ALTER TABLE IF EXISTS kept_tag_tallies ADD COLUMN freshwater_sport DOUBLE;
ALTER TABLE IF EXISTS brood_table_history ADD COLUMN ages_filled BOOLEAN;
ALTER TABLE IF EXISTS model_fits_history ADD COLUMN adjusted_r_squared DOUBLE;
ALTER TABLE IF EXISTS model_fits_history ADD COLUMN p_value DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_msy_p05 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_msy_p10 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_msy_p25 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_msy_p75 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_msy_p90 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_msy_p95 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_max_p05 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_max_p10 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_max_p25 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_max_p75 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_max_p90 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN s_max_p95 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN u_msy_p05 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN u_msy_p10 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN u_msy_p25 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN u_msy_p75 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN u_msy_p90 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN u_msy_p95 DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN caution VARCHAR;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN adjusted_r_squared DOUBLE;
ALTER TABLE IF EXISTS reference_points_history ADD COLUMN p_value DOUBLE;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN exploitation_slope DOUBLE;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN caution VARCHAR;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN point DOUBLE;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN record_years VARCHAR;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN share_of_record_mean DOUBLE;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN recent_mean DOUBLE;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN recent_years VARCHAR;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN share_of_recent_mean DOUBLE;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN cycle_mean DOUBLE;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN cycle_years VARCHAR;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN share_of_cycle_mean DOUBLE;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN last_year BIGINT;
ALTER TABLE IF EXISTS outlook_history ADD COLUMN last_value DOUBLE;
ALTER TABLE IF EXISTS harvest_risk_history ADD COLUMN exploitation_slope DOUBLE;
ALTER TABLE IF EXISTS harvest_risk_history ADD COLUMN caution VARCHAR;
ALTER TABLE IF EXISTS harvest_risk_history ADD COLUMN is_goal BOOLEAN;
ALTER TABLE IF EXISTS forecasts_history ADD COLUMN mean DOUBLE;
ALTER TABLE IF EXISTS forecasts_history ADD COLUMN point DOUBLE;
ALTER TABLE IF EXISTS hindcasts_history ADD COLUMN mean DOUBLE;
ALTER TABLE IF EXISTS hindcasts_history ADD COLUMN point DOUBLE;
ALTER TABLE IF EXISTS age_forecasts_history ADD COLUMN fish DOUBLE;
-- Earlier releases issued medians.
UPDATE forecasts_history SET point = p50;
UPDATE hindcasts_history SET point = p50;
UPDATE outlook_history SET point = p50;
UPDATE harvest_risk_history SET is_goal = NOT ends_with(reference_point, 's_max');
ALTER TABLE loads ADD COLUMN plan VARCHAR;
ALTER TABLE loads ADD COLUMN header_marks VARCHAR;
ALTER TABLE loads ADD COLUMN first_row_mark VARCHAR;
ALTER TABLE effort_history ADD COLUMN last_week BIGINT;
ALTER TABLE recovery_regions_history ALTER COLUMN south DROP NOT NULL;
ALTER TABLE recovery_regions_history ALTER COLUMN north DROP NOT NULL;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN model VARCHAR;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN recommended BOOLEAN;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN unit VARCHAR;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN p01 DOUBLE;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN p10 DOUBLE;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN p25 DOUBLE;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN p75 DOUBLE;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN p90 DOUBLE;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN p99 DOUBLE;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN effort_year BIGINT;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN tagged DOUBLE;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN warning VARCHAR;
ALTER TABLE IF EXISTS spatial_plans_history ADD COLUMN age BIGINT;
UPDATE spatial_plans_history SET model = 'spatial', recommended = false, unit = 'fish';
ALTER TABLE IF EXISTS spatial_fits_history ADD COLUMN chosen BOOLEAN;
ALTER TABLE IF EXISTS spatial_parameters_history ADD COLUMN chosen BOOLEAN;
ALTER TABLE IF EXISTS spatial_parameters_history ADD COLUMN warning VARCHAR;
ALTER TABLE IF EXISTS spatial_abundance_history ADD COLUMN warning VARCHAR;
ALTER TABLE IF EXISTS spatial_catches_history ADD COLUMN last_week BIGINT;
ALTER TABLE IF EXISTS spatial_catches_history ADD COLUMN warning VARCHAR;
-- Earlier releases recommended the chosen fit however doubtful, and warned of it in one table.
UPDATE spatial_fits_history SET
    chosen = recommended,
    recommended = recommended AND converged
        AND initial_survival <= crude_survival
            * CASE WHEN contains(warning, 'no usable terminal') THEN 10 ELSE 3 END
        AND NOT contains(coalesce(warning, ''), 'do not identify')
        AND coalesce(try_cast(regexp_extract(warning, 'vary ([0-9.]+) times', 1) AS DOUBLE), 1) <= 4;
UPDATE spatial_parameters_history AS own
SET chosen = fit.chosen, recommended = fit.recommended, warning = fit.warning
FROM spatial_fits_history AS fit
WHERE (own.run_id, own.stock, own.year, own.likelihood) = (fit.run_id, fit.stock, fit.year, fit.likelihood);
UPDATE spatial_abundance_history AS own SET warning = fit.warning
FROM spatial_fits_history AS fit
WHERE fit.chosen AND (own.run_id, own.stock, own.year) = (fit.run_id, fit.stock, fit.year);
UPDATE spatial_catches_history AS own SET warning = fit.warning, last_week = own.week
FROM spatial_fits_history AS fit
WHERE fit.chosen AND (own.run_id, own.stock, own.year) = (fit.run_id, fit.stock, fit.year);
UPDATE spatial_plans_history AS own SET warning = fit.warning
FROM spatial_fits_history AS fit
WHERE fit.chosen AND (own.run_id, own.stock, own.year) = (fit.run_id, fit.stock, fit.year);
