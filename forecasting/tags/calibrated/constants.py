"""The table of constants in docs/methods/calibrated.md, in its order and with its symbols.

The four that `removal` shares (d_0, d_min, n_min and d_nb) are in forecasting/tags/priors.py.
A dictionary gives each value of a hyperparameter with its prior probability.
"""

import numpy as np
from scipy.special import expit, logit

# The tags and the weekly pattern.
NEGATIVE_BINOMIAL_SIZE = 400  # k
PATTERN_PRIOR_TAGS = 2  # n_q
PATTERN_ITERATIONS = 8  # n_iter
MAX_RELATIVE_CATCHABILITY = 20  # c_q
# Added to a total of tags, so that a total of zero has a finite log and variance.
HALF_A_TAG = 0.5

# The season's catchability.
GRID_STEP = 0.05
LOG_FACTORS = GRID_STEP * np.arange(-120, 81)  # x
LEVELS = GRID_STEP * np.arange(-50, 51)  # lambda
LEVEL_DRIFT_SDS = {0.0: 0.3, 0.05: 0.3, 0.1: 0.25, 0.2: 0.15}  # tau
LEVEL_CREEP = 0.03  # xi
SEASON_ERROR_SCALES = np.geomspace(0.06, 0.9, 8)  # sigma
SEASON_ERROR_CENTRE = 0.25  # sigma_0
SEASON_ERROR_LOG_SD = 0.7  # c_sigma
TIMING_ERROR_SCALES = (0.03, 0.12, 0.35)  # kappa
EFFORT_POWERS = {1.0: 0.6, 0.5: 0.25, 0.0: 0.15}  # gamma
FACTOR_DEGREES_OF_FREEDOM = 4  # nu_x
MIN_SHARE_SEEN = 0.02  # pi_min
OWN_LEVEL_SCALE = 1.5  # c_lambda
POOLED_LEVEL_SCALE = 0.5  # c_lambda, if the pattern uses neighbours

# The prior for survival.
LOGIT_SURVIVALS = np.arange(logit(1e-6), logit(0.99), 0.04)  # y
SURVIVALS = expit(LOGIT_SURVIVALS)
VARIANCE_PRIOR_YEARS = 4  # nu_0
SIBLING_SLOPES = {0.0: 0.15, 0.25: 0.2, 0.5: 0.3, 0.75: 0.25, 1.0: 0.1}  # beta
SURVIVAL_DRIFT_SDS = {0.0: 0.5, 0.15: 0.2, 0.3: 0.2, 0.55: 0.1}  # omega
SURVIVAL_NOISE_SCALES = np.geomspace(0.15, 1.8, 8)  # psi
SURVIVAL_NOISE_LOG_SD = 0.5  # c_psi
NOISE_REDUCTION_PER_SLOPE = 0.3  # c_beta
SURVIVAL_DEGREES_OF_FREEDOM = 7  # nu_y
OTHER_BROOD_DISCOUNT = 0.6  # delta
MISSING_BROOD_VARIANCE = 0.8  # v_0
DRIFT_PROBABILITY_THRESHOLD = 2 / 3  # p_drift

# The posterior.
FISHERY_CORRELATION = 0.25  # rho
EDGE_POINTS = 10  # n_edge

# A short record.
SEASONS_WITHOUT_NEIGHBOURS = 3  # n_own
MIN_CALIBRATION_SEASONS = 2  # n_fit
MAX_NEIGHBOURS = 5  # n_nb
NEIGHBOUR_SEASON_DISCOUNT = 0.8  # delta_nb
