//! The two loops over every byte of a table in text: finding its cells, and turning them into labels and numbers.
//!
//! This is our own code because the fast libraries refuse ordinary files, such as those with titles, comments or rows
//! of different lengths. What the cells mean is decided in Python.

mod cells;
mod values;

pub use cells::{Table, split};
pub use values::{distinct, integers, numbers};
