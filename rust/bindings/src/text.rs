use morangraph_core::text;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::to_python;
use crate::graph::Array;

/// The arrays of `text::Table`, which Python receives as a dictionary.
#[derive(IntoPyObject)]
struct Table<'py> {
    starts: Array<'py, i32>,
    ends: Array<'py, i32>,
    firsts: Array<'py, i32>,
    counts: Array<'py, i32>,
    widths: Array<'py, i32>,
    has_trailing_comments: bool,
}

#[pyfunction]
fn split_cells<'py>(py: Python<'py>, text: &[u8], delimiter: Option<u8>, data_columns: usize) -> PyResult<Table<'py>> {
    let table = py.detach(|| text::split(text, delimiter, data_columns)).map_err(to_python)?;
    Ok(Table {
        starts: table.starts.into_pyarray(py),
        ends: table.ends.into_pyarray(py),
        firsts: table.firsts.into_pyarray(py),
        counts: table.counts.into_pyarray(py),
        widths: table.widths.into_pyarray(py),
        has_trailing_comments: table.has_trailing_comments,
    })
}

/// Python's `Cells`: some slices of a text.
#[derive(FromPyObject)]
struct Cells<'py> {
    text: Bound<'py, pyo3::types::PyBytes>,
    starts: PyReadonlyArray1<'py, i32>,
    ends: PyReadonlyArray1<'py, i32>,
}

impl Cells<'_> {
    fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        let text = self.text.as_bytes();
        let spans = self.starts.as_array().into_iter().zip(self.ends.as_array());
        spans.map(|(&start, &end)| &text[start as usize..end as usize])
    }
}

#[pyfunction]
fn distinct_cells<'py>(py: Python<'py>, cells: Cells<'py>) -> PyResult<(Array<'py, i32>, Array<'py, i32>)> {
    let (firsts, places) = text::distinct(cells.iter()).map_err(to_python)?;
    Ok((firsts.into_pyarray(py), places.into_pyarray(py)))
}

#[pyfunction]
fn cell_integers<'py>(py: Python<'py>, cells: Cells<'py>) -> PyResult<Option<Array<'py, i64>>> {
    Ok(text::integers(cells.iter()).map_err(to_python)?.map(|values| values.into_pyarray(py)))
}

#[pyfunction]
fn cell_numbers<'py>(py: Python<'py>, cells: Cells<'py>, decimal: u8) -> PyResult<Array<'py, f64>> {
    Ok(text::numbers(cells.iter(), decimal).map_err(to_python)?.into_pyarray(py))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(split_cells, module)?)?;
    module.add_function(wrap_pyfunction!(distinct_cells, module)?)?;
    module.add_function(wrap_pyfunction!(cell_integers, module)?)?;
    module.add_function(wrap_pyfunction!(cell_numbers, module)?)
}
