use std::collections::BTreeMap;

use morangraph_core::classes::{self, Classes};
use pyo3::prelude::*;

use crate::call::run;
use crate::graph::Graph;

pub fn named(classes: Classes) -> [(&'static str, bool); 6] {
    [
        ("undirected", classes.undirected),
        ("oriented", classes.oriented),
        ("regular", classes.regular),
        ("eulerian", classes.eulerian),
        ("balanced", classes.balanced),
        ("isothermal", classes.isothermal),
    ]
}

#[pyfunction]
fn classify(py: Python<'_>, graph: &Graph) -> PyResult<BTreeMap<&'static str, bool>> {
    run(py, None, None, |_| Ok(named(classes::classify(&graph.0)).into()))
}

#[pyfunction]
fn unbalanced_node(py: Python<'_>, graph: &Graph) -> PyResult<Option<usize>> {
    run(py, None, None, |_| Ok(classes::unbalanced_node(&graph.0)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(classify, module)?)?;
    module.add_function(wrap_pyfunction!(unbalanced_node, module)?)
}
