//! Engines that run the process forward in time.

pub mod plain;
#[doc(hidden)]
pub mod sliced;
