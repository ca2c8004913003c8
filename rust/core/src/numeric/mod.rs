//! Kinds of number, the vector registers that hold them, small sets, and memory that may be refused.

pub(crate) mod bits;
pub(crate) mod forest;
pub(crate) mod number;
pub(crate) mod passes;
pub(crate) mod room;
pub(crate) mod simd;
pub(crate) mod vector;
pub(crate) mod wide;
