use morangraph_core::Fitness;
use morangraph_core::census::{self as engine, Census, Entry, Only, Values};
use numpy::{Element, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::call::run;
use crate::classes::named;
use crate::graph::Array;

#[pyfunction]
fn strongly_connected(py: Python<'_>, n: usize, undirected: bool, oriented: bool) -> PyResult<Bound<'_, PyBytes>> {
    let only = undirected.then_some(Only::Undirected).or(oriented.then_some(Only::Oriented));
    let text = run(py, None, None, |control| engine::strongly_connected(n, only, control))?;
    Ok(PyBytes::new(py, text.as_bytes()))
}

fn column<'py, Row, T: Element>(py: Python<'py>, rows: &[Row], value: impl Fn(&Row) -> T) -> Array<'py, T> {
    PyArray1::from_iter(py, rows.iter().map(value))
}

/// The fields of the engine's `Census`.
#[derive(FromPyObject)]
struct Settings {
    fitnesses: Vec<f64>,
    rule: String,
    symmetrized: bool,
}

#[derive(IntoPyObject)]
struct Table<'py> {
    /// The graphs in digraph6, padded with zeros to one `width`.
    names: Bound<'py, PyBytes>,
    width: usize,
    /// The columns with one value for each graph, and those with one for each graph and r.
    columns: Bound<'py, PyDict>,
    values: [Array<'py, f64>; 5],
    skipped: usize,
}

#[pyfunction]
fn census<'py>(
    py: Python<'py>,
    text: &[u8],
    first_line: usize,
    settings: Settings,
    memory: f64,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Table<'py>> {
    let Settings { fitnesses, rule, symmetrized } = settings;
    let table = run(py, threads, progress, |control| {
        let fitnesses = fitnesses.into_iter().map(Fitness::new).collect::<Result<Vec<_>, _>>()?;
        Census { fitnesses: &fitnesses, rule: rule.parse()?, symmetrized, memory }.solve(text, first_line, control)
    })?;
    let entries = &table.entries[..];
    let width = entries.iter().map(|entry| entry.digraph6.len()).max().unwrap_or(1);
    let mut names = vec![0; width * entries.len()];
    for (name, entry) in names.chunks_mut(width).zip(entries) {
        name[..entry.digraph6.len()].copy_from_slice(entry.digraph6.as_bytes());
    }
    let columns = PyDict::new(py);
    columns.set_item("n_nodes", column(py, entries, |entry| entry.n_nodes as i16))?;
    columns.set_item("n_edges", column(py, entries, |entry| entry.n_edges as i16))?;
    for (which, (name, _)) in named(Default::default()).into_iter().enumerate() {
        columns.set_item(name, column(py, entries, |entry: &Entry| named(entry.classes)[which].1))?;
    }
    columns.set_item("pmin", column(py, entries, |entry| entry.pmin))?;
    let value =
        |row: &Values, which| row.uniform.to_array().get(which).copied().unwrap_or(row.plain_mean_fixation_time);
    let values = std::array::from_fn(|which: usize| column(py, &table.values, |row| value(row, which)));
    Ok(Table { names: PyBytes::new(py, &names), width, columns, values, skipped: table.skipped })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(strongly_connected, module)?)?;
    module.add_function(wrap_pyfunction!(census, module)?)
}
