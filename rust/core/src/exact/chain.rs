//! The chain of (merged) mutant sets, written out as a sparse matrix.

use std::ops::{Deref, Range};

use super::symmetry::{Ranking, Shape, Symmetry};
use crate::model::law::Law;
use crate::numeric::number::Number;
use crate::numeric::room;
use crate::{Control, Process, Result};

/// The bytes that a chain and the vectors of the iterative solver take.
pub(super) fn memory(symmetry: &Symmetry) -> f64 {
    symmetry.shape.states() * (160.0 + 24.0 * symmetry.shape.most_moves())
}

/// A class of twins, with the influence on any one member.
pub(crate) struct Class<T> {
    pub size: u32,
    pub in_root: bool,
    pub of_itself: T,
    pub of_each_twin: T,
    /// From each member of another class.
    pub of_others: Vec<(u32, T)>,
}

/// The classes of a graph, in the order of the slots of its shape.
pub(crate) struct Merged<T>(pub Vec<Class<T>>);

impl<T: Number> Merged<T> {
    pub fn new(process: &Process, symmetry: &Symmetry) -> Self {
        let (graph, shares) = (&*process.graph, process.shares());
        let share = |u: u32, v: u32| T::from(graph.find_edge(u as usize, v as usize).map_or(0.0, |edge| shares[edge]));
        let class = |members: &Vec<u32>| Class {
            size: members.len() as u32,
            in_root: graph.components().in_root(members[0] as usize),
            of_itself: share(members[0], members[0]),
            of_each_twin: members.get(1).map_or(0.0.into(), |&twin| share(twin, members[0])),
            of_others: Vec::new(),
        };
        let mut classes: Vec<Class<T>> = symmetry.classes.iter().map(class).collect();
        let slots = symmetry.slots();
        for (slot, members) in (0..).zip(&symmetry.classes) {
            for edge in graph.edge_range(members[0] as usize) {
                let target = graph.targets()[edge];
                let other = slots[target as usize] as usize;
                if other != slot as usize && symmetry.classes[other][0] == target {
                    classes[other].of_others.push((slot, shares[edge].into()));
                }
            }
        }
        Self(classes)
    }

    /// The influence of residents and of mutants on one member of a class, itself a mutant or not.
    #[inline(always)]
    fn influence(&self, slot: usize, mutant: bool, counts: &[u32]) -> [T; 2] {
        let class = &self.0[slot];
        let mut sums = [T::from(0.0); 2];
        sums[usize::from(mutant)] = class.of_itself;
        let mut add = |share: T, size: u32, mutants: u32| {
            sums = [sums[0] + share * f64::from(size - mutants).into(), sums[1] + share * f64::from(mutants).into()];
        };
        add(class.of_each_twin, class.size - 1, counts[slot] - u32::from(mutant));
        for &(other, share) in &class.of_others {
            add(share, self.0[other as usize].size, counts[other as usize]);
        }
        sums
    }
}

/// The moves out of each state of any chain. Each row is sorted.
pub(crate) struct Moves<T> {
    pub offsets: Vec<usize>,
    pub targets: Vec<u32>,
    pub rates: Vec<T>,
}

impl<T> Moves<T> {
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline(always)]
    pub fn row(&self, state: usize) -> Range<usize> {
        self.offsets[state]..self.offsets[state + 1]
    }
}

/// States are ordered by their number of mutants, so the first is extinction and the last fixation.
pub(crate) struct Chain<T> {
    /// A move of rate 0 is kept, so every move has its reverse.
    moves: Moves<T>,
    /// The steps per sweep in each state, and 0 in the two that end a run.
    pub clocks: Vec<f64>,
    pub mutants: Vec<u32>,
    /// For fixation and for extinction, the states from which it is impossible because the root is decided.
    pub hopeless: [Vec<usize>; 2],
    indices: Vec<u32>,
}

impl<T: Number> Chain<T> {
    #[inline(always)]
    pub fn new(shape: &Shape, merged: &Merged<T>, law: Law, control: &Control) -> Result<Self> {
        // The tables with an entry for each state, some of which grow by doubling.
        room::require(96 * shape.states() as usize)?;
        let ranking = Ranking::new(shape);
        let levels = ranking.levels();
        let mut ranks: Vec<u32> = (0..levels.len() as u32).collect();
        ranks.sort_by_key(|&rank| levels[rank as usize]);
        let mut indices = vec![0; ranks.len()];
        (0..).zip(&ranks).for_each(|(index, &rank)| indices[rank as usize] = index);
        let mutants: Vec<u32> = ranks.iter().map(|&rank| levels[rank as usize]).collect();
        let n = mutants[ranks.len() - 1] as usize;

        let scaled = law.strengths.map(T::from);
        let capacity = ranks.len() * shape.most_moves() as usize;
        let (mut targets, mut rates) = (room::reserved(capacity)?, room::reserved(capacity)?);
        let (mut offsets, mut clocks) = (room::reserved(ranks.len() + 1)?, room::reserved(ranks.len())?);
        offsets.push(0);
        let (mut counts, mut moves) = (vec![0; merged.0.len()], Vec::new());
        let rooted = merged.0.iter().any(|class| !class.in_root);
        room::require(usize::from(rooted) * 16 * ranks.len() + 8 * merged.0.len())?;
        let mut hopeless = [vec![0], vec![ranks.len() - 1]];
        for (index, &rank) in ranks.iter().enumerate() {
            if index % 1024 == 1023 {
                control.checkpoint()?;
            }
            moves.clear();
            if 0 < index && index + 1 < ranks.len() {
                ranking.expand(rank as usize, 0, &mut counts, &mut moves);
                for (outcome, states) in (0..).zip(&mut hopeless).filter(|_| rooted) {
                    if merged.0.iter().zip(&counts).all(|(class, &k)| !class.in_root || k == outcome * class.size) {
                        states.push(index);
                    }
                }
            }
            moves.sort_unstable_by_key(|step| indices[step.rank]);
            for step in &moves {
                let [residents, mutants] = merged.influence(step.slot, !step.up, &counts);
                let pushes = [scaled[0] * residents, scaled[1] * mutants];
                let rate = law.contest.flip_rate(pushes[usize::from(step.up)], pushes[0] + pushes[1]);
                targets.push(indices[step.rank]);
                rates.push(rate * (step.nodes as f64).into());
            }
            offsets.push(targets.len());
        }
        let clock = |&k: &u32| if k == 0 || k as usize == n { 0.0 } else { law.steps_a_sweep(n, k as usize) };
        clocks.extend(mutants.iter().map(clock));
        Ok(Self { moves: Moves { offsets, targets, rates }, clocks, mutants, hopeless, indices })
    }

    pub fn index_of_rank(&self, rank: usize) -> usize {
        self.indices[rank] as usize
    }
}

impl<T> Deref for Chain<T> {
    type Target = Moves<T>;

    #[inline(always)]
    fn deref(&self) -> &Moves<T> {
        &self.moves
    }
}
