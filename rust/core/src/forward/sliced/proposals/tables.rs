//! Building the tables from which proposals are drawn.

use super::{Kind, Proposal, Proposals};
use crate::forward::sliced::vetoes::{Vetoes, too_wide};
use crate::model::law::{End, Stage};
use crate::numeric::room;
use crate::random::alias::Rows;
use crate::random::arrows::leading;
use crate::random::thinning::{MOST_LANES, boosted, lanes_of};
use crate::{Control, Game, Model, Result, Wide};

/// The memory that building the tables takes, for each node and edge of each rule.
const TABLE_BYTES: usize = 320;
/// A rate that is a smaller share of the mean would be lost to underflow.
const LEAST_RATE: f64 = 1e-200;

/// The proposals of one rule with their rates, which add up to N; and what the rates were divided by.
fn of_rule(model: &Model, game: &Game, best: &[Wide]) -> Result<(Vec<(Proposal, f64)>, f64)> {
    let n = model.graph.n_nodes();
    let stage = model.rule.stage();
    let highest_paces: Vec<Wide> = (0..n).map(|node| model.highest_pace_of(game, node)).collect();
    let mean_pace = highest_paces.iter().fold(Wide::ZERO, |sum, &pace| sum + pace) / Wide::from(n as f64);
    let incoming = model.graph.reversed_with(Some(&model.law.first.shares(&model.graph)));
    let push = |edge: usize| best[incoming.targets()[edge] as usize] * incoming.weight(edge).into();
    let pushes: Vec<Wide> =
        (0..n).map(|node| incoming.edge_range(node).fold(Wide::ZERO, |sum, edge| sum + push(edge))).collect();
    let rate = |(edge, ends): (usize, (usize, usize))| match (stage, ends) {
        (Stage::Vacancy, (child, _)) => (push(edge) / pushes[child]).to_f64(),
        (_, (child, parent)) => {
            incoming.weight(edge) * (highest_paces[model.law.first.of((parent, child))] / mean_pace).to_f64()
        }
    };
    let incoming = incoming.reweighted(incoming.edges().enumerate().map(rate).collect());
    if (0..incoming.n_edges()).any(|edge| incoming.weight(edge) < LEAST_RATE) {
        return Err(too_wide());
    }
    let mut all = Vec::new();
    let mut add = |kind, [parent, child, rival]: [usize; 3], lanes, rate| {
        let [parent, child, rival] = [parent, child, rival].map(|node| node as u32);
        all.push((Proposal { parent, child, rival, kind, lanes, plain_above: 0 }, rate));
    };
    for ((edge, (child, parent)), lanes) in incoming.edges().enumerate().zip(lanes_of(&incoming)) {
        let rate = incoming.weight(edge);
        match stage {
            Stage::Birth => add(Kind::Birth, [parent, child, parent], lanes, rate),
            Stage::Death => add(Kind::Death, [parent, child, parent], lanes, rate),
            Stage::Vacancy => add(Kind::Vacancy, [parent, child, parent], lanes, rate),
            Stage::Comparison => {
                for winner in [parent, child] {
                    let chance = (best[winner] / (best[parent] + best[child])).to_f64();
                    add(Kind::Comparison, [winner, child, parent], lanes, rate * chance);
                }
            }
        }
    }
    let lonely = match (model.law.first, stage.sets_pace()) {
        (End::Parent, _) => Kind::Barren,
        (End::Child, true) => Kind::Death,
        (End::Child, false) => Kind::Untested,
    };
    for node in model.law.first.lonely(&model.graph) {
        add(lonely, [node; 3], MOST_LANES, (highest_paces[node] / mean_pace).to_f64());
    }
    Ok((all, mean_pace.to_f64()))
}

impl Proposals {
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        let n = model.graph.n_nodes();
        room::require(TABLE_BYTES * (n + model.graph.n_edges()) * model.parts().count())?;
        let game = model.as_game()?;
        let vetoes = Vetoes::new(&game, model.rule.stage() == Stage::Death, control)?;
        let best = control.tabulate(n, |node| game.fitness_of(game.range(node)[1]))?;
        let mut all = Vec::new();
        let mut rates = Vec::new();
        let mut pace = 1.0;
        for (chance, part) in model.parts() {
            let (proposals, mean_pace) = of_rule(part, &game, &best)?;
            pace = mean_pace;
            for (proposal, rate) in proposals {
                let any_trial =
                    if proposal.kind == Kind::Barren { u64::MAX } else { vetoes.any_trial(proposal.tested()) };
                all.push(Proposal { plain_above: leading(any_trial), ..proposal });
                rates.push(chance * rate);
            }
            control.checkpoint()?;
        }
        let mut by_child = vec![Vec::new(); n];
        for (number, (proposal, &rate)) in
            (0..).zip(all.iter().zip(&rates)).filter(|(_, (own, _))| own.kind == Kind::Vacancy)
        {
            by_child[proposal.child as usize].push((number, rate));
        }
        let mut parents = Rows::with_capacity(all.len());
        let vacancies = control.tabulate(n, |child| parents.push(by_child[child].iter().copied()))?;
        let boosted: Vec<f64> = all.iter().zip(&rates).map(|(proposal, &rate)| boosted(rate, proposal.lanes)).collect();
        let in_n_steps = boosted.iter().sum();
        // A mixture's coin falls once for each step, and abundance is a mean over the steps.
        let needs_whole_steps = model.partner.is_some() || model.mutation.is_some();
        let moving_rates = || all.iter().zip(&rates).map(|(own, rate)| rate * f64::from(own.may_move())).collect();
        let moving = (needs_whole_steps && model.rule.stage().sets_pace()).then(|| Rows::single(moving_rates()));
        let boosted = Rows::single(boosted);
        Ok(Self {
            all,
            rates,
            boosted,
            in_n_steps,
            in_a_generation: pace * in_n_steps,
            moving,
            parents,
            vacancies,
            incoming: model.graph.reversed(),
            best,
            vetoes,
        })
    }
}
