//! Fixation probabilities under neutral drift.
