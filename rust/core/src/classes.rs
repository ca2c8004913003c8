//! Classes of graphs.
