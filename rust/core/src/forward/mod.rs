//! Engines that run the process forward in time.

#[doc(hidden)]
pub mod long_run;
pub mod plain;
#[doc(hidden)]
pub mod sliced;
