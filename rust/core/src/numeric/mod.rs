//! Kinds of number, and the vector registers that hold them.

pub(crate) mod bits;
pub(crate) mod number;
pub(crate) mod passes;
pub(crate) mod room;
pub(crate) mod simd;
pub(crate) mod vector;
pub(crate) mod wide;
