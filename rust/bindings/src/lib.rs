//! The extension module `morangraph._core`. It converts arguments, releases the GIL and maps errors.

mod ancestral;
mod call;
mod census;
mod classes;
mod exact;
mod graph;
mod horizon;
mod long_run;
mod model;
mod neutral;
mod pairs;
mod process;
mod refuges;
mod simulate;
mod sliced;
mod splitting;
mod text;
mod traced;

use pyo3::prelude::*;

/// The threads that a call uses when it is given no number.
#[pyfunction]
fn default_threads() -> usize {
    morangraph_core::Control::new(None).n_threads()
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // Cargo writes a version between releases as 1.2.0-dev0, and Python as 1.2.0.dev0.
    module.add("__version__", env!("CARGO_PKG_VERSION").replace('-', "."))?;
    module.add_function(wrap_pyfunction!(default_threads, module)?)?;
    module.add_class::<graph::Graph>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<process::Process>()?;
    module.add_class::<simulate::Simulator>()?;
    module.add_class::<ancestral::Ancestry>()?;
    module.add_class::<sliced::Sliced>()?;
    module.add_class::<splitting::Splitting>()?;
    module.add_class::<traced::Traced>()?;
    module.add_class::<long_run::LongRun>()?;
    module.add_class::<horizon::ToHorizon>()?;
    module.add_function(wrap_pyfunction!(refuges::find_refuges, module)?)?;
    pairs::register(module)?;
    exact::register(module)?;
    census::register(module)?;
    classes::register(module)?;
    text::register(module)?;
    neutral::register(module)
}
