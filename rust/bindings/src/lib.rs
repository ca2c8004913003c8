//! The extension module `morangraph._core`. It converts arguments, releases the GIL and maps errors.

mod call;
mod census;
mod classes;
mod exact;
mod graph;
mod neutral;
mod process;
mod simulate;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<graph::Graph>()?;
    module.add_class::<process::Process>()?;
    module.add_class::<simulate::Simulator>()?;
    exact::register(module)?;
    census::register(module)?;
    classes::register(module)?;
    neutral::register(module)
}
