//! The rates at which the nodes of each class of twins change, given how many mutants each class has.

use std::sync::Arc;

use super::symmetry::Symmetry;
use crate::model::law::End;
use crate::numeric::number::Number;
use crate::{Contest, Game, Graph, Model, Mutation, Rule, Wide};

/// A class of twins, with the pushes on any one member. Pairs are for a resident and then for a mutant.
pub(crate) struct Class<T> {
    pub size: u32,
    pub in_root: bool,
    pub paces: [T; 2],
    pub of_itself: [T; 2],
    pub of_each_twin: [T; 2],
    /// From each member of another class.
    pub of_others: Vec<(u32, [T; 2])>,
}

/// One rule on the classes of a graph, which are in the order of the slots of its shape.
pub(crate) struct Merged<T> {
    pub classes: Vec<Class<T>>,
    pub contest: Contest,
    /// The chance that a step is this rule's.
    pub chance: f64,
    /// In a game, the classes have the pushes and paces of neutral drift, which fitness then multiplies.
    pub game: Option<MergedGame<T>>,
    /// With the end of an edge that a step picks first.
    pub mutation: Option<(Mutation, End)>,
}

pub(crate) struct MergedGame<T> {
    game: Arc<Game>,
    rule: Rule,
    partners: Vec<Partners>,
    narrow: fn(Wide) -> T,
}

/// Those of one node of a class, by their shares.
struct Partners {
    node: usize,
    of_each_twin: f64,
    /// For each member of another class.
    of_others: Vec<(u32, f64)>,
}

/// Each edge out of the first member of a class that leads to the first member of another: its two classes, and itself.
fn between_classes<'a>(graph: &'a Graph, symmetry: &'a Symmetry) -> impl Iterator<Item = (usize, usize, usize)> + 'a {
    let slots = symmetry.slots();
    let of_first_members = symmetry.classes.iter().enumerate();
    let edges = of_first_members
        .flat_map(|(slot, members)| graph.edge_range(members[0] as usize).map(move |edge| (slot, edge)));
    edges.filter_map(move |(slot, edge)| {
        let target = graph.targets()[edge];
        let other = slots[target as usize] as usize;
        (other != slot && symmetry.classes[other][0] == target).then_some((slot, other, edge))
    })
}

impl<T> MergedGame<T> {
    fn new(game: &Arc<Game>, rule: Rule, symmetry: &Symmetry, narrow: fn(Wide) -> T) -> Self {
        let graph = &game.partners;
        let of_class = |members: &Vec<u32>| {
            let to_twin = members.get(1).and_then(|&twin| graph.find_edge(members[0] as usize, twin as usize));
            let of_each_twin = to_twin.map_or(0.0, |edge| graph.weight(edge));
            Partners { node: members[0] as usize, of_each_twin, of_others: Vec::new() }
        };
        let mut partners: Vec<_> = symmetry.classes.iter().map(of_class).collect();
        for (slot, other, edge) in between_classes(graph, symmetry) {
            partners[slot].of_others.push((other as u32, graph.weight(edge)));
        }
        Self { game: game.clone(), rule, partners, narrow }
    }

    /// Fills in the fitness of a resident and of a mutant of each class.
    pub fn evaluate(&self, counts: &[u32], fitness: &mut Vec<[T; 2]>) {
        fitness.clear();
        for (Partners { node, of_each_twin, of_others }, &count) in self.partners.iter().zip(counts) {
            let others: f64 = of_others.iter().map(|&(other, share)| share * f64::from(counts[other as usize])).sum();
            let share = |kind: usize| others + of_each_twin * f64::from(count.saturating_sub(kind as u32));
            fitness.push([0, 1].map(|kind| (self.narrow)(self.game.fitness(*node, kind, share(kind)))));
        }
    }
}

/// A state of the chain: the mutants of each class, and in a game what [`MergedGame::evaluate`] makes of them.
#[derive(Clone, Copy)]
pub(super) struct State<'a, T> {
    pub counts: &'a [u32],
    pub fitness: &'a [[T; 2]],
}

impl<T: Number> Merged<T> {
    /// `narrow` turns a fitness into the kind of number that is computed with.
    pub fn new((chance, model): (f64, &Model), symmetry: &Symmetry, narrow: fn(Wide) -> T) -> Self {
        let graph = &*model.graph;
        let shares = model.shares();
        let along = |edge: usize, u: u32| {
            let strengths = model.strengths((u as usize, graph.targets()[edge] as usize));
            strengths.map(|strength| T::from(strength) * shares[edge].into())
        };
        let none = [T::from(0.0); 2];
        let between = |u: u32, v: u32| graph.find_edge(u as usize, v as usize).map_or(none, |edge| along(edge, u));
        let class = |members: &Vec<u32>| Class {
            size: members.len() as u32,
            in_root: graph.components().in_root(members[0] as usize),
            paces: model.paces(members[0] as usize).map(T::from),
            of_itself: between(members[0], members[0]),
            of_each_twin: members.get(1).map_or(none, |&twin| between(twin, members[0])),
            of_others: Vec::new(),
        };
        let mut classes: Vec<Class<T>> = symmetry.classes.iter().map(class).collect();
        for (slot, other, edge) in between_classes(graph, symmetry) {
            classes[other].of_others.push((slot as u32, along(edge, symmetry.classes[slot][0])));
        }
        let game = model.game().map(|game| MergedGame::new(game, model.rule, symmetry, narrow));
        Self { classes, contest: model.law.contest, chance, game, mutation: None }
    }

    /// How often in a generation one member of a class changes, if it is a `mutant` or if it is not.
    #[inline(always)]
    pub(super) fn flip_rate(&self, slot: usize, mutant: bool, state: State<T>) -> T {
        let class = &self.classes[slot];
        let kind = usize::from(mutant);
        let pushes = |push: [T; 2], parents: usize| match &self.game {
            None => push,
            Some(game) => {
                [0, 1].map(|own| push[own] * game.rule.strength(state.fitness[parents][own], state.fitness[slot][kind]))
            }
        };
        let mut sums = [T::from(0.0); 2];
        sums[kind] = pushes(class.of_itself, slot)[kind];
        let mut add = |push: [T; 2], size: u32, mutants: u32| {
            sums =
                [sums[0] + push[0] * f64::from(size - mutants).into(), sums[1] + push[1] * f64::from(mutants).into()];
        };
        add(pushes(class.of_each_twin, slot), class.size - 1, state.counts[slot] - u32::from(mutant));
        for &(other, push) in &class.of_others {
            let other = other as usize;
            add(pushes(push, other), self.classes[other].size, state.counts[other]);
        }
        let by_copying = self.contest.flip_rate(sums[1 - kind], sums[0] + sums[1]);
        let Some((Mutation { chance, bias }, first)) = self.mutation else { return by_copying };
        let as_child = match first {
            End::Parent => sums[0] + sums[1],
            End::Child => self.paces(slot, state)[kind],
        };
        by_copying * (1.0 - chance).into() + as_child * (chance * if mutant { 1.0 - bias } else { bias }).into()
    }

    /// What a resident and a mutant of a class add to the steps in a generation.
    #[inline(always)]
    fn paces(&self, slot: usize, state: State<T>) -> [T; 2] {
        let paces = self.classes[slot].paces;
        match &self.game {
            None => paces,
            Some(game) => [0, 1].map(|kind| paces[kind] * game.rule.pace(state.fitness[slot][kind])),
        }
    }

    /// The steps in a generation.
    #[inline(always)]
    pub(super) fn pace(&self, state: State<T>) -> T {
        let mut sum = T::from(0.0);
        for (slot, (class, &mutants)) in self.classes.iter().zip(state.counts).enumerate() {
            let paces = self.paces(slot, state);
            sum = sum + paces[0] * f64::from(class.size - mutants).into() + paces[1] * f64::from(mutants).into();
        }
        sum
    }
}
