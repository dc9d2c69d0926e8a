"""Compare a Cox model and a forest in cross-validation, by concordance and by calibration."""

import numpy as np
from sklearn.model_selection import KFold, cross_validate
from sklearn.pipeline import make_pipeline
from sksurv.datasets import load_gbsg2
from sksurv.ensemble import RandomSurvivalForest
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.preprocessing import OneHotEncoder

from reliagof.validation import make_gof_scorer

X, y = load_gbsg2()
models = {"Cox": CoxPHSurvivalAnalysis(), "forest": RandomSurvivalForest(50, min_samples_leaf=15, random_state=0)}
scoring = {"concordance": lambda model, X, y: model.score(X, y), "calibration": make_gof_scorer()}
folds = KFold(5, shuffle=True, random_state=0)

for name, model in models.items():
    scores = cross_validate(make_pipeline(OneHotEncoder(), model), X, y, scoring=scoring, cv=folds)
    pvalues = scores["test_calibration"]
    # The folds share their training data, but twice the median is a p-value however they depend.
    print(f"{name:<7} concordance {scores['test_concordance'].mean():.3f}", end="; ")
    print(f"calibration p = {min(1, 2 * np.median(pvalues)):.2f}, by fold {pvalues.round(3)}")
