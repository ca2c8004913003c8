//! What every random method shares: streams, fixed and changing distributions to draw from, and tasks.

pub(crate) mod alias;
pub(crate) mod arrows;
pub(crate) mod counters;
pub(crate) mod draws;
pub(crate) mod patterns;
pub(crate) mod rivals;
pub(crate) mod streams;
pub(crate) mod tasks;
pub(crate) mod thinning;
pub(crate) mod turns;
pub(crate) mod urn;
