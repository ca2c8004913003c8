//! A graph, a rule and a selection: how a population changes, whatever is asked about it.

use std::sync::{Arc, OnceLock};

use super::landscape::Landscape;
use super::law::{Contest, End, Law, Order};
use super::selection::Selection;
use crate::{Error, Fitness, Game, Graph, Result, Rule, Wide};

/// With this `chance` the child of a step takes a random type, which is the mutant with the chance `bias`.
#[derive(Clone, Copy, Debug)]
pub struct Mutation {
    pub chance: f64,
    pub bias: f64,
}

/// A graph, a rule and a selection. A model has no start, and its graph need not let a run end.
///
/// Pairs are for a resident and then for a mutant, unless they are *by strength*: for the weak and then the strong
/// type.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) graph: Arc<Graph>,
    pub(crate) law: Law,
    pub(crate) rule: Rule,
    /// In a mixture, the chance that a step is death-Birth's, and that model. This one is then Birth-death.
    pub(crate) partner: Option<(f64, Arc<Model>)>,
    selection: Selection,
    pub(crate) mutation: Option<Mutation>,
    /// The rule's influence and its neutral paces.
    neutral: Arc<OnceLock<[Vec<f64>; 2]>>,
}

impl Model {
    /// A model in which every mutant has the same fitness.
    pub fn new(graph: Arc<Graph>, rule: Rule, fitness: Fitness) -> Result<Self> {
        let law = rule.law(fitness)?;
        let graph = rule.own_graph(&graph)?.map_or(graph, Arc::new);
        Ok(Self {
            graph,
            law,
            rule,
            partner: None,
            selection: Selection::Constant,
            mutation: None,
            neutral: Arc::default(),
        })
    }

    /// A model with a pair of fitnesses for each node, or with one pair for all.
    pub fn by_node(graph: Arc<Graph>, rule: Rule, fitness: &[[f64; 2]]) -> Result<Self> {
        if let [first @ [resident, mutant], others @ ..] = fitness
            && others.iter().all(|other| other == first)
        {
            let mut model = Self::new(graph, rule, Fitness::new(mutant / resident)?)?;
            model.law.generation /= rule.pace(*resident);
            return Ok(model);
        }
        if fitness.len() != graph.n_nodes() || !fitness.as_flattened().iter().all(|own| own.is_finite() && *own > 0.0) {
            return Err(Error::Argument("each node needs two fitnesses that are finite and positive".into()));
        }
        graph.require_room(16, 32)?;
        let mut model = Self::new(graph, rule, Fitness::new(1.0)?)?;
        let landscape = Landscape::new(rule, model.law.contest, &model.graph, model.shares(), fitness)?;
        let typical = rule.law(Fitness::new(landscape.typical_ratio())?)?;
        model.law = Law { order: landscape.order(), generation: 1.0 / rule.pace(landscape.level), ..typical };
        Ok(Self { selection: Selection::ByNode(Arc::new(landscape)), ..model })
    }

    /// Each step is death-Birth's with the given `chance`, and otherwise Birth-death's.
    pub fn mixture(graph: Arc<Graph>, chance: f64, fitness: &[[f64; 2]]) -> Result<Self> {
        if !(0.0 < chance && chance < 1.0) {
            return Err(Error::Argument(format!("a mixture needs a chance between 0 and 1, not {chance}")));
        }
        let partner = Self::by_node(graph.clone(), Rule::DeathBirth, fitness)?;
        Ok(Self { partner: Some((chance, Arc::new(partner))), ..Self::by_node(graph, Rule::BirthDeath, fitness)? })
    }

    pub(super) fn landscape(&self) -> Option<&Landscape> {
        match &self.selection {
            Selection::Constant | Selection::Game(_) => None,
            Selection::ByNode(landscape) => Some(landscape),
        }
    }

    /// The same model, which must be neutral, with this game in place of its fitness.
    pub fn playing(self, game: Arc<Game>) -> Result<Self> {
        if game.ends.len() != self.graph.n_nodes() || self.law.order != Order::Equal || self.varies() {
            return Err(Error::Argument("a game needs a neutral model with the same nodes".into()));
        }
        let partner = self
            .partner
            .map(|(chance, part)| Self::clone(&part).playing(game.clone()).map(|part| (chance, Arc::new(part))));
        let law = Law { order: Order::Neither, ..self.law };
        Ok(Self { law, partner: partner.transpose()?, selection: Selection::Game(game), ..self })
    }

    /// The same model with recurrent mutation. Only the engines for the long run can take it.
    pub fn with_mutation(self, mutation: Mutation) -> Result<Self> {
        if ![mutation.chance, mutation.bias].iter().all(|chance| (0.0..=1.0).contains(chance)) {
            return Err(Error::Argument("the mutation rate and the bias must lie between 0 and 1".into()));
        }
        Ok(Self { mutation: Some(mutation), law: Law { order: Order::Neither, ..self.law }, ..self })
    }

    pub(crate) fn game(&self) -> Option<&Arc<Game>> {
        match &self.selection {
            Selection::Constant | Selection::ByNode(_) => None,
            Selection::Game(game) => Some(game),
        }
    }

    /// Any selection as a game, whose pairs are by strength. A constant fitness is right only up to a factor.
    pub(crate) fn as_game(&self) -> Result<Arc<Game>> {
        let fitness = |node| self.by_strength(self.landscape().map_or(self.law.strengths, |all| all.at(node)));
        match self.game() {
            Some(game) => Ok(game.clone()),
            None => Game::constant((0..self.graph.n_nodes()).map(fitness)).map(Arc::new),
        }
    }

    /// The graph that the rule runs on.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn contest(&self) -> Contest {
        self.law.contest
    }

    /// Whether every step picks its parent first, and then a child along an edge.
    pub fn picks_parent_first(&self) -> bool {
        self.parts().all(|(_, part)| part.law.first == End::Parent)
    }

    /// Whether the child of every step is a uniform node, whatever the fitnesses are.
    pub fn picks_uniform_child(&self) -> bool {
        self.parts().all(|(_, part)| !part.rule.stage().sets_pace())
    }

    pub fn order(&self) -> Order {
        self.law.order
    }

    /// A mutant's fitness over a resident's. If that varies, it is the geometric mean, and good only for guesses.
    pub fn ratio(&self) -> f64 {
        self.law.ratio
    }

    /// Whether fitness depends on the node.
    pub fn varies(&self) -> bool {
        self.landscape().is_some()
    }

    /// Whether there is one r, and a step is a uniform node, its neighbour and a copy. The fastest loops need that.
    pub fn is_even(&self) -> bool {
        let picks_uniformly = match self.law.contest {
            Contest::Add => self.law.first == End::Parent && !self.rule.picks_by_weight(),
            Contest::Compete => true,
        };
        picks_uniformly && matches!(self.selection, Selection::Constant) && self.partner.is_none()
    }

    /// Fails for a mixture, which a `method` that works in continuous time cannot serve.
    pub(crate) fn require_one_rule(&self, method: &str) -> Result<()> {
        match self.partner {
            None => Ok(()),
            Some(_) => Err(Error::Argument(format!("{method} cannot serve a mixture of rules"))),
        }
    }

    /// Each rule's own model, with the chance that a step is its.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (f64, &Self)> {
        let partner = self.partner.as_ref().map(|(chance, partner)| (*chance, &**partner));
        [(1.0 - partner.map_or(0.0, |partner| partner.0), self)].into_iter().chain(partner)
    }

    fn neutral(&self) -> &[Vec<f64>; 2] {
        self.neutral.get_or_init(|| {
            let shares = self.rule.influence(&self.graph);
            let paces = self.rule.neutral_paces(&self.graph, &shares);
            [shares, paces]
        })
    }

    /// For each edge u→v, how often u replaces v in a generation of neutral drift. It is computed once.
    pub(crate) fn shares(&self) -> &[f64] {
        &self.neutral()[0]
    }

    /// What each type multiplies the share of an edge by.
    pub(crate) fn strengths(&self, ends: (usize, usize)) -> [f64; 2] {
        self.landscape().map_or(self.law.strengths, |landscape| landscape.strengths(ends))
    }

    /// What a node of each type adds to the steps in a generation.
    pub(crate) fn paces(&self, node: usize) -> [f64; 2] {
        let own = self.landscape().map_or(self.law.pace, |all| all.at(node).map(|own| self.rule.pace(own)));
        own.map(|pace| pace * self.neutral_pace(node))
    }

    /// What a node adds to the steps in a generation of neutral drift.
    pub(crate) fn neutral_pace(&self, node: usize) -> f64 {
        self.neutral()[1].get(node).copied().unwrap_or(1.0)
    }

    /// In a game, the most that a node can add to the steps in a generation.
    pub(crate) fn highest_pace_of(&self, game: &Game, node: usize) -> Wide {
        let [one, other] = game.range(node).map(|payoff| self.rule.pace(game.fitness_of(payoff)));
        Wide::from(self.neutral_pace(node)) * if one > other { one } else { other }
    }

    /// The most steps that a generation can have.
    pub(crate) fn highest_pace(&self) -> f64 {
        let highest = |node| match self.game() {
            Some(game) => self.highest_pace_of(game, node).to_f64(),
            None => self.paces(node).into_iter().fold(0.0, f64::max),
        };
        (0..self.graph.n_nodes()).map(highest).sum()
    }

    pub(crate) fn by_strength<T>(&self, [resident, mutant]: [T; 2]) -> [T; 2] {
        if self.law.order.mutants_are_strong() { [resident, mutant] } else { [mutant, resident] }
    }

    /// A mutant's fitness on this node over a resident's.
    pub(crate) fn ratio_at(&self, node: usize) -> f64 {
        self.landscape().map_or(self.law.ratio, |all| all.at(node)[1] / all.at(node)[0])
    }

    /// For each node, a value that is the same for nodes of the same fitness. It is empty if all are.
    pub(crate) fn colours(&self) -> Vec<[u64; 4]> {
        let nodes = 0..self.graph.n_nodes();
        let bits = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [a, b, c, d].map(f64::to_bits);
        match &self.selection {
            Selection::Constant => Vec::new(),
            Selection::ByNode(all) => nodes.map(|node| bits(all.at(node), [0.0; 2])).collect(),
            Selection::Game(game) if game.follows_graph => {
                game.ends.iter().map(|ends| bits(ends[0], ends[1])).collect()
            }
            Selection::Game(_) => nodes.map(|node| [node as u64; 4]).collect(),
        }
    }
}
