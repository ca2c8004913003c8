//! The extension module `morangraph._core`. It converts arguments, releases the GIL and maps errors.

mod call;
mod classes;
mod graph;
mod neutral;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<graph::Graph>()?;
    classes::register(module)?;
    neutral::register(module)
}
