//! Fixation probabilities under neutral drift.
//!
//! They solve x_v·Σ_u w[u,v] = Σ_t w[v,t]·x_t, so they are the stationary distribution of the chain that moves from
//! t to v at the rate w[v,t]: the line of a node's ancestors. No solver here subtracts, so tiny values keep their
//! digits.

mod aggregation;
mod blocks;
mod chain;
mod closed_form;
mod dense;
mod elimination;
mod iteration;
mod level;

use std::str::FromStr;

use crate::numeric::room;
use crate::{Control, Error, Graph, Result, Rule, Wide};
use chain::Chain;
use elimination::{Elimination, Limit};
use iteration::Iteration;
use level::Level;

/// The updates that `Auto` spends on elimination once iteration has failed.
const LAST_RESORT_WORK: u64 = 3_000_000_000;
const PROGRESS_UNITS: u64 = 1000;
/// Up to this many terms are added in order, which rounds little. Longer sums are split in halves.
const SHORT_SUM: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Auto,
    GaussSeidel,
    Elimination,
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "auto" => Ok(Self::Auto),
            "gauss-seidel" => Ok(Self::GaussSeidel),
            "elimination" => Ok(Self::Elimination),
            _ => Err(Error::Argument(format!(
                "the method must be 'auto', 'gauss-seidel' or 'elimination', not {name:?}"
            ))),
        }
    }
}

/// The natural logarithm of each node's fixation probability at r = 1, which is −∞ outside the root.
pub fn log_probabilities(graph: &Graph, rule: Rule, method: Method, control: &Control) -> Result<Vec<f64>> {
    graph.check()?;
    let own = rule.own_graph(graph)?;
    let graph = own.as_ref().unwrap_or(graph);
    control.set_total(PROGRESS_UNITS);
    // Enough for a closed form, or for the chain and its exit rates.
    graph.require_room(20, 64)?;
    let known = if method == Method::Auto { closed_form::solve(graph, rule) } else { None };
    let masses = match known {
        Some(masses) => masses,
        None => solve(Chain::of_root(graph, rule), method, control)?,
    };
    let total = pairwise_sum(&masses);
    let mut logs = room::reserved(graph.n_nodes())?;
    logs.resize(graph.n_nodes(), f64::NEG_INFINITY);
    graph.components().root().zip(masses).for_each(|(node, mass)| logs[node] = (mass / total).ln());
    Ok(logs)
}

/// The stationary distribution, up to a factor.
fn solve(chain: Chain<f64>, method: Method, control: &Control) -> Result<Vec<Wide>> {
    match method {
        _ if chain.len() == 1 => Ok(vec![Wide::ONE]),
        Method::Auto => automatic(chain, control),
        Method::GaussSeidel => {
            let masses = Iteration::new(&Level::new(chain), control).with_aggregation()?;
            masses.ok_or_else(|| {
                Error::Convergence(
                    "Gauss-Seidel runs from independent starts did not agree on the neutral fixation \
                     probabilities of this graph; use `method=\"auto\"` or `method=\"elimination\"`"
                        .into(),
                )
            })
        }
        Method::Elimination => {
            let mut elimination = Elimination::new(&chain, Wide::from, control)?;
            elimination.finish(u64::MAX, true)?.ok_or_else(|| {
                Error::TooLarge(format!(
                    "eliminating the {} nodes of this graph creates too many new edges to store; use `method=\"auto\"`",
                    chain.len()
                ))
            })
        }
    }
}

fn automatic(chain: Chain<f64>, control: &Control) -> Result<Vec<Wide>> {
    let level = Level::new(chain);
    if level.chain.len() > elimination::SMALL
        && let Some(masses) = Iteration::new(&level, control).plain()?
    {
        return Ok(masses);
    }
    let mut elimination = Elimination::new(&level.chain, Wide::from, control)?;
    drop(level);
    elimination.run(Limit::Cheap, false)?;
    if elimination.remaining() > 1 {
        let (jumps, exits) = elimination.core()?.jumps();
        let flows = match dense::solve(&jumps, control)? {
            None => Iteration::new(&Level::new(jumps), control).with_aggregation()?,
            solved => solved,
        };
        if let Some(flows) = flows {
            return elimination.substitute(flows.into_iter().zip(exits).map(|(flow, exit)| flow / exit).collect());
        }
    }
    elimination.finish(LAST_RESORT_WORK, true)?.ok_or_else(|| {
        Error::Convergence(
            "the neutral fixation probabilities of this graph could not be computed: Gauss-Seidel runs from \
             independent starts did not agree, and elimination was cut short as too costly; \
             `method=\"elimination\"` runs it for as long as memory allows"
                .into(),
        )
    })
}

/// Raises the progress to `fraction`, but keeps it short of the end.
fn report(control: &Control, fraction: f64) {
    let units = (fraction * (PROGRESS_UNITS - 1) as f64) as u64;
    control.advance_to(units.min(PROGRESS_UNITS - 1));
}

fn pairwise_sum(terms: &[Wide]) -> Wide {
    if terms.len() <= SHORT_SUM {
        return terms.iter().fold(Wide::ZERO, |sum, &term| sum + term);
    }
    let (left, right) = terms.split_at(terms.len() / 2);
    pairwise_sum(left) + pairwise_sum(right)
}
