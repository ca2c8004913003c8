use morangraph_core::exact::{self as engine, Listing, Plan};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::run;
use crate::graph::Array;
use crate::process::Process;

#[pyfunction]
fn exact<'py>(
    py: Python<'py>,
    process: &Process,
    method: &str,
    with_spread: bool,
    memory: f64,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let solution = run(py, threads, progress, |control| {
        let solve = if with_spread { engine::solve_with_spread } else { engine::solve };
        solve(&process.0, (method != "auto").then(|| method.parse()).transpose()?, memory, control)
    })?;
    let column = |which: usize| PyArray1::from_iter(py, solution.by_node.iter().map(|node| node.to_array()[which]));
    let fields = PyDict::new(py);
    fields.set_item("start", solution.start.to_array())?;
    fields.set_item("by_node", [0, 1, 2, 3].map(column))?;
    fields.set_item("log_fixation_probability", solution.log_fixation_probability)?;
    fields.set_item("worst_fixation_time", solution.worst_fixation_time)?;
    fields.set_item("worst_absorption_time", solution.worst_absorption_time)?;
    if let Some(spread) = solution.spread {
        fields.set_item("spread", spread)?;
    }
    fields.set_item("error", solution.error)?;
    fields.set_item("method", solution.method.name())?;
    Ok(fields)
}

#[derive(IntoPyObject)]
struct Size {
    method: &'static str,
    merged_states: f64,
    memory: f64,
}

#[pyfunction]
fn exact_plan(py: Python<'_>, process: &Process, memory: f64) -> PyResult<Size> {
    let plan = run(py, None, None, |control| Plan::new(&process.0, memory, control))?;
    Ok(Size { method: plan.method.name(), merged_states: plan.merged_states, memory: plan.memory })
}

/// The chain as a list of its moves. The last two fields are empty unless the orbits were asked for.
#[derive(IntoPyObject)]
struct Listed<'py> {
    offsets: Array<'py, usize>,
    targets: Array<'py, u32>,
    chances: Array<'py, f64>,
    start: Array<'py, f64>,
    last_states: Array<'py, usize>,
    first_states: Array<'py, usize>,
    unit: f64,
    orbit_of_node: Array<'py, u32>,
    mutants_in_orbits: Array<'py, u32>,
}

/// With `sizes`, which may be empty, it has the orbits too.
#[pyfunction]
#[pyo3(signature = (process, memory, sizes=None))]
fn exact_listing<'py>(
    py: Python<'py>,
    process: &Process,
    memory: f64,
    sizes: Option<Vec<f64>>,
) -> PyResult<Listed<'py>> {
    let (listing, orbits) = run(py, None, None, |control| {
        let listing = Listing::new(&process.0, sizes.as_deref().unwrap_or_default(), memory, control)?;
        let orbits = if sizes.is_some() { listing.orbits()? } else { Default::default() };
        Ok((listing, orbits))
    })?;
    Ok(Listed {
        offsets: listing.offsets.into_pyarray(py),
        targets: listing.targets.into_pyarray(py),
        chances: listing.chances.into_pyarray(py),
        start: listing.start.into_pyarray(py),
        last_states: listing.last_states.into_pyarray(py),
        first_states: listing.first_states.into_pyarray(py),
        unit: listing.unit,
        orbit_of_node: orbits.of_node.into_pyarray(py),
        mutants_in_orbits: orbits.mutants.into_pyarray(py),
    })
}

#[derive(IntoPyObject)]
struct ListingSize {
    states: f64,
    moves: f64,
}

#[pyfunction]
fn exact_listing_size(py: Python<'_>, process: &Process, sizes: Vec<f64>) -> PyResult<ListingSize> {
    let [states, moves] = run(py, None, None, |control| Listing::size(&process.0, &sizes, control))?;
    Ok(ListingSize { states, moves })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(exact, module)?)?;
    module.add_function(wrap_pyfunction!(exact_listing, module)?)?;
    module.add_function(wrap_pyfunction!(exact_listing_size, module)?)?;
    module.add_function(wrap_pyfunction!(exact_plan, module)?)
}
