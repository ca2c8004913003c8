use std::collections::BTreeMap;

use morangraph_core::classes::{self, Classes};
use pyo3::prelude::*;

use crate::call::run;
use crate::graph::Graph;

#[pyfunction]
fn classify(py: Python<'_>, graph: &Graph) -> PyResult<BTreeMap<&'static str, bool>> {
    let Classes { undirected, oriented, regular, eulerian, balanced, isothermal } =
        run(py, None, None, |_| Ok(classes::classify(&graph.0)))?;
    Ok(BTreeMap::from([
        ("undirected", undirected),
        ("oriented", oriented),
        ("regular", regular),
        ("eulerian", eulerian),
        ("balanced", balanced),
        ("isothermal", isothermal),
    ]))
}

#[pyfunction]
fn unbalanced_node(py: Python<'_>, graph: &Graph) -> PyResult<Option<usize>> {
    run(py, None, None, |_| Ok(classes::unbalanced_node(&graph.0)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(classify, module)?)?;
    module.add_function(wrap_pyfunction!(unbalanced_node, module)?)
}
