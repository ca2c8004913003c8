use std::sync::{Arc, OnceLock};

use super::landscape::Landscape;
use super::law::{Contest, End, Law, Order};
use crate::{Clock, Error, Graph, Result, Rule};

/// The mutant's fitness r, checked to be positive. Infinity is allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fitness(f64);

impl Fitness {
    pub fn new(r: f64) -> Result<Self> {
        if r > 0.0 { Ok(Self(r)) } else { Err(Error::Argument(format!("r must be greater than 0, not {r}"))) }
    }

    pub fn r(self) -> f64 {
        self.0
    }

    /// The fitness of a resident and of a mutant, scaled so that the larger is 1.
    pub(crate) fn scaled(self) -> [f64; 2] {
        if self.0 > 1.0 { [1.0 / self.0, 1.0] } else { [1.0, self.0] }
    }
}

/// Where the mutants are before the first step.
#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    /// One mutant, on a node picked uniformly.
    Uniform,
    /// One mutant, on a node picked in proportion to its temperature.
    Temperature,
    /// A mutant on each of these distinct nodes.
    Nodes(Vec<u32>),
}

/// A graph, a rule, a fitness and a start that have been checked to go together, and what follows from them.
///
/// Pairs are for a resident and then for a mutant, unless they are *by strength*: for the weak and then the strong
/// type.
#[derive(Clone, Debug)]
pub struct Process {
    pub(crate) graph: Arc<Graph>,
    pub(crate) law: Law,
    pub(crate) start: Start,
    pub(crate) clock: Clock,
    /// In a mixture, the chance that a step is death-Birth's, and that process. This one is then Birth-death.
    pub(crate) partner: Option<(f64, Arc<Process>)>,
    rule: Rule,
    landscape: Option<Arc<Landscape>>,
    /// The rule's influence and its neutral paces.
    neutral: Arc<OnceLock<[Vec<f64>; 2]>>,
}

impl Process {
    pub fn new(graph: Arc<Graph>, rule: Rule, fitness: Fitness, mut start: Start) -> Result<Self> {
        graph.check()?;
        let law = rule.law(fitness)?;
        if let Start::Nodes(nodes) = &mut start {
            nodes.sort_unstable();
            nodes.dedup();
            match nodes.last() {
                None => return Err(Error::Argument("the start is empty; give at least one node".into())),
                Some(&node) if node as usize >= graph.n_nodes() => {
                    return Err(Error::Argument(format!("the start names node {node}, which is not in the graph")));
                }
                Some(_) => {}
            }
        }
        let graph = rule.own_graph(&graph)?.map_or(graph, Arc::new);
        Ok(Self {
            graph,
            law,
            start,
            clock: Clock::Steps,
            partner: None,
            rule,
            landscape: None,
            neutral: Arc::default(),
        })
    }

    /// A process with a pair of fitnesses for each node, or with one pair for all.
    pub fn by_node(graph: Arc<Graph>, rule: Rule, fitness: &[[f64; 2]], start: Start) -> Result<Self> {
        if let [first @ [resident, mutant], others @ ..] = fitness
            && others.iter().all(|other| other == first)
        {
            let mut process = Self::new(graph, rule, Fitness::new(mutant / resident)?, start)?;
            process.law.generation /= rule.pace(*resident);
            return Ok(process);
        }
        if fitness.len() != graph.n_nodes() || !fitness.as_flattened().iter().all(|own| own.is_finite() && *own > 0.0) {
            return Err(Error::Argument("each node needs two fitnesses that are finite and positive".into()));
        }
        graph.require_room(16, 32)?;
        let mut process = Self::new(graph, rule, Fitness(1.0), start)?;
        let landscape = Landscape::new(rule, process.law.contest, &process.graph, process.shares(), fitness)?;
        let typical = rule.law(Fitness::new(landscape.typical_ratio())?)?;
        process.law = Law { order: landscape.order(), generation: 1.0 / rule.pace(landscape.level), ..typical };
        Ok(Self { landscape: Some(Arc::new(landscape)), ..process })
    }

    /// Each step is death-Birth's with the given `chance`, and otherwise Birth-death's.
    pub fn mixture(graph: Arc<Graph>, chance: f64, fitness: &[[f64; 2]], start: Start) -> Result<Self> {
        if !(0.0 < chance && chance < 1.0) {
            return Err(Error::Argument(format!("a mixture needs a chance between 0 and 1, not {chance}")));
        }
        let partner = Self::by_node(graph.clone(), Rule::DeathBirth, fitness, start.clone())?;
        Ok(Self {
            partner: Some((chance, Arc::new(partner))),
            ..Self::by_node(graph, Rule::BirthDeath, fitness, start)?
        })
    }

    /// The same process, with its times counted on another clock.
    pub fn on_clock(self, clock: Clock) -> Result<Self> {
        let refuse =
            |reason: &str| Err(Error::Argument(format!(r#"{reason}; use `clock="steps"` or `clock="changes"`"#)));
        match clock {
            Clock::Continuous if self.partner.is_some() => refuse("a mixture of rules has no continuous time"),
            Clock::Continuous if !self.law.generation.is_normal() => {
                refuse("at this fitness steps come infinitely fast under this rule, so no continuous time passes")
            }
            _ => Ok(Self { clock, ..self }),
        }
    }

    /// The graph that the rule runs on.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn contest(&self) -> Contest {
        self.law.contest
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
        self.landscape.is_some()
    }

    /// Whether there is one r, and a step is a uniform node, its neighbour and a copy. The fastest loops need that.
    pub fn is_even(&self) -> bool {
        let picks_uniformly = match self.law.contest {
            Contest::Add => self.law.first == End::Parent && !self.rule.picks_by_weight(),
            Contest::Compete => true,
        };
        picks_uniformly && !self.varies() && self.partner.is_none()
    }

    /// Fails for a mixture, which a `method` that works in continuous time cannot serve.
    pub(crate) fn require_one_rule(&self, method: &str) -> Result<()> {
        match self.partner {
            None => Ok(()),
            Some(_) => Err(Error::Argument(format!("{method} cannot serve a mixture of rules"))),
        }
    }

    /// Each rule's own process, with the chance that a step is its.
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
        self.landscape.as_ref().map_or(self.law.strengths, |landscape| landscape.strengths(ends))
    }

    /// What a node of each type adds to the steps in a generation.
    pub(crate) fn paces(&self, node: usize) -> [f64; 2] {
        let neutral = self.neutral()[1].get(node).copied().unwrap_or(1.0);
        let own = self.landscape.as_ref().map_or(self.law.pace, |all| all.at(node).map(|own| self.rule.pace(own)));
        own.map(|pace| pace * neutral)
    }

    /// The most steps that a generation can have.
    pub(crate) fn highest_pace(&self) -> f64 {
        (0..self.graph.n_nodes()).map(|node| self.paces(node)).map(|paces| paces[0].max(paces[1])).sum()
    }

    /// The steps or the continuous time in a generation, if all nodes are weak and if all are strong.
    pub fn generation_lengths(&self) -> [f64; 2] {
        let all = |kind: usize| (0..self.graph.n_nodes()).map(|node| self.paces(node)[kind]).sum();
        if self.clock == Clock::Continuous { [self.law.generation; 2] } else { self.by_strength([all(0), all(1)]) }
    }

    pub(crate) fn by_strength<T>(&self, [resident, mutant]: [T; 2]) -> [T; 2] {
        if self.law.order.mutants_are_strong() { [resident, mutant] } else { [mutant, resident] }
    }

    /// The push along each edge, by strength.
    pub fn pushes(&self) -> impl Iterator<Item = [f64; 2]> {
        let push = |(ends, share): (_, &f64)| self.by_strength(self.strengths(ends)).map(|strength| strength * share);
        self.graph.edges().zip(self.shares()).map(push)
    }

    /// The graph whose row v lists the edges into v, weighted by the rates of their *arrows*.
    ///
    /// Where pushes add, an arrow is a chance for the type that pushes harder along it. Where parents compete, it is a
    /// vacancy with its first parent.
    pub(crate) fn incoming(&self) -> Graph {
        if !self.varies() {
            return self.graph.reversed_with(Some(self.shares()));
        }
        let rate = |[weak, strong]: [f64; 2]| match self.law.contest {
            Contest::Add => weak.max(strong),
            Contest::Compete => weak.min(strong),
        };
        self.graph.reversed_with(Some(&self.pushes().map(rate).collect::<Vec<_>>()))
    }

    /// Where parents compete: for each edge of [`Self::incoming`], the mean number of further parents that it gives a
    /// vacancy. Such a parent counts only if it is of the type that pushes harder.
    pub(crate) fn further_parents(&self) -> Graph {
        let excess = |[weak, strong]: [f64; 2]| (strong - weak).abs();
        self.graph.reversed_with(Some(&self.pushes().map(excess).collect::<Vec<_>>()))
    }

    /// For each node, how often it is replaced in a generation while all are residents. Where parents compete, 1 by
    /// convention.
    pub fn temperatures(&self) -> Vec<f64> {
        let n = self.graph.n_nodes();
        let own = match (self.law.contest, &self.landscape) {
            (Contest::Compete, _) => vec![1.0; n],
            (Contest::Add, None) => self.graph.sums_into(self.shares().iter().copied()),
            (Contest::Add, Some(all)) => {
                let rate = |((u, v), share): (_, &f64)| share * self.rule.strength(all.at(u)[0], all.at(v)[0]);
                self.graph.sums_into(self.graph.edges().zip(self.shares()).map(rate))
            }
        };
        let Some((chance, _)) = self.partner else { return own };
        let pace = if self.varies() { (0..n).map(|node| self.paces(node)[0]).sum::<f64>() / n as f64 } else { 1.0 };
        own.into_iter().map(|own| (1.0 - chance) * own / pace + chance).collect()
    }

    /// Whether the weak type's pushes are those of neutral drift, up to a factor.
    pub fn weak_type_drifts_plainly(&self) -> bool {
        let weak = |all: &Landscape, node| self.by_strength(all.at(node))[0];
        let child_counts = self.law.first == End::Child && self.law.contest == Contest::Add;
        let is_level = |all: &Landscape| (1..self.graph.n_nodes()).all(|node| weak(all, node) == weak(all, 0));
        self.landscape.as_ref().is_none_or(|all| !child_counts && is_level(all))
    }

    /// A graph and a rule whose neutral drift is this process with the weak type's pushes for both types.
    pub fn weak_drift(&self) -> Result<(Graph, Rule)> {
        self.graph.require_room(24, 8)?;
        let rule = match self.law.contest {
            Contest::Add => Rule::Link,
            Contest::Compete => Rule::DeathBirth,
        };
        Ok((self.graph.reweighted(self.pushes().map(|push| push[0]).collect()), rule))
    }

    /// For each node, a value that is the same for nodes of the same fitness. It is empty if all are.
    pub(crate) fn colours(&self) -> Vec<[u64; 2]> {
        let of_nodes = |all: &Arc<Landscape>| (0..self.graph.n_nodes()).map(|v| all.at(v).map(f64::to_bits)).collect();
        self.landscape.as_ref().map_or_else(Vec::new, of_nodes)
    }

    /// Whether the start can put a mutant in the root. If not, the fixation probability is 0.
    pub fn can_fix(&self) -> bool {
        let in_root = |node| self.graph.components().in_root(node);
        match &self.start {
            Start::Nodes(nodes) => nodes.iter().any(|&node| in_root(node as usize)),
            Start::Temperature => self.temperatures().iter().enumerate().any(|(node, &own)| own > 0.0 && in_root(node)),
            Start::Uniform => true,
        }
    }

    /// For a random start, the weight of each node.
    pub(crate) fn start_weights(&self) -> Option<Vec<f64>> {
        match self.start {
            Start::Uniform => Some(vec![1.0; self.graph.n_nodes()]),
            Start::Temperature => Some(self.temperatures()),
            Start::Nodes(_) => None,
        }
    }
}
