//! What every random method shares: streams, and fixed and changing distributions to draw from.

pub(crate) mod alias;
pub(crate) mod streams;
pub(crate) mod urn;
