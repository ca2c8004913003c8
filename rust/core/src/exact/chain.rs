//! The chain of (merged) mutant sets, written out as a sparse matrix.

use std::ops::{Deref, Range};

use super::symmetry::{Ranking, Shape, Symmetry};
use crate::numeric::number::Number;
use crate::numeric::room;
use crate::{Clock, Contest, Control, Model, Process, Result};

/// The bytes that a chain and the vectors of the iterative solver take.
pub(super) fn memory(symmetry: &Symmetry) -> f64 {
    symmetry.shape.states() * (160.0 + 24.0 * symmetry.shape.most_moves())
}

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
}

impl<T: Number> Merged<T> {
    pub fn new((chance, model): (f64, &Model), symmetry: &Symmetry) -> Self {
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
        let slots = symmetry.slots();
        for (slot, members) in (0..).zip(&symmetry.classes) {
            for edge in graph.edge_range(members[0] as usize) {
                let target = graph.targets()[edge];
                let other = slots[target as usize] as usize;
                if other != slot as usize && symmetry.classes[other][0] == target {
                    classes[other].of_others.push((slot, along(edge, members[0])));
                }
            }
        }
        Self { classes, contest: model.law.contest, chance }
    }

    /// How often in a generation one member of a class changes, if it is a `mutant` or if it is not.
    #[inline(always)]
    fn flip_rate(&self, slot: usize, mutant: bool, counts: &[u32]) -> T {
        let class = &self.classes[slot];
        let kind = usize::from(mutant);
        let mut sums = [T::from(0.0); 2];
        sums[kind] = class.of_itself[kind];
        let mut add = |push: [T; 2], size: u32, mutants: u32| {
            sums =
                [sums[0] + push[0] * f64::from(size - mutants).into(), sums[1] + push[1] * f64::from(mutants).into()];
        };
        add(class.of_each_twin, class.size - 1, counts[slot] - u32::from(mutant));
        for &(other, push) in &class.of_others {
            add(push, self.classes[other as usize].size, counts[other as usize]);
        }
        self.contest.flip_rate(sums[1 - kind], sums[0] + sums[1])
    }

    /// The steps in a generation.
    #[inline(always)]
    fn pace(&self, counts: &[u32]) -> T {
        self.classes.iter().zip(counts).fold(0.0.into(), |sum, (class, &mutants)| {
            sum + class.paces[0] * f64::from(class.size - mutants).into() + class.paces[1] * f64::from(mutants).into()
        })
    }
}

/// What the equations count as time. It never runs slower than the flips, which the bounds on the error rely on.
#[derive(Clone, Copy)]
pub(crate) enum Counted {
    Steps,
    Flips,
    /// Beats that come at random, so many in a generation.
    Beats(f64),
}

impl Counted {
    /// What is counted, and the time on the process's clock that one count stands for.
    pub fn of(process: &Process) -> (Self, f64) {
        match process.clock {
            Clock::Steps => (Self::Steps, 1.0),
            Clock::Changes => (Self::Flips, 1.0),
            Clock::Continuous => {
                let beats = process.highest_pace();
                (Self::Beats(beats), process.law.generation / beats)
            }
        }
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
    /// How fast time is counted in each state, in the units of its rates, and 0 in the two that end a run.
    pub clocks: Vec<T>,
    pub mutants: Vec<u32>,
    /// For fixation and for extinction, the states from which it is impossible because the root is decided.
    pub hopeless: [Vec<usize>; 2],
    indices: Vec<u32>,
}

impl<T: Number> Chain<T> {
    /// There are several `rules` for a mixture.
    #[inline(always)]
    pub fn new(shape: &Shape, rules: &[Merged<T>], counted: Counted, control: &Control) -> Result<Self> {
        // The tables with an entry for each state, some of which grow by doubling.
        room::require(96 * shape.states() as usize)?;
        let ranking = Ranking::new(shape);
        let levels = ranking.levels();
        let mut ranks: Vec<u32> = (0..levels.len() as u32).collect();
        ranks.sort_by_key(|&rank| levels[rank as usize]);
        let mut indices = vec![0; ranks.len()];
        (0..).zip(&ranks).for_each(|(index, &rank)| indices[rank as usize] = index);
        let mutants: Vec<u32> = ranks.iter().map(|&rank| levels[rank as usize]).collect();

        let classes = &rules[0].classes;
        let zero = T::from(0.0);
        let capacity = ranks.len() * shape.most_moves() as usize;
        let mut targets = room::reserved(capacity)?;
        let mut rates = room::reserved(capacity)?;
        let mut offsets = room::reserved(ranks.len() + 1)?;
        let mut clocks = room::reserved(ranks.len())?;
        offsets.push(0);
        let mut counts = vec![0; classes.len()];
        let mut moves = Vec::new();
        let rooted = classes.iter().any(|class| !class.in_root);
        room::require(usize::from(rooted) * 16 * ranks.len() + 8 * classes.len())?;
        let mut hopeless = [vec![0], vec![ranks.len() - 1]];
        for (index, &rank) in ranks.iter().enumerate() {
            if index % 1024 == 1023 {
                control.checkpoint()?;
            }
            moves.clear();
            let goes_on = 0 < index && index + 1 < ranks.len();
            if goes_on {
                ranking.expand(rank as usize, 0, &mut counts, &mut moves);
                for (outcome, states) in (0..).zip(&mut hopeless).filter(|_| rooted) {
                    if classes.iter().zip(&counts).all(|(class, &k)| !class.in_root || k == outcome * class.size) {
                        states.push(index);
                    }
                }
            }
            moves.sort_unstable_by_key(|step| indices[step.rank]);
            targets.extend(moves.iter().map(|step| indices[step.rank]));
            rates.resize(targets.len(), zero);
            let row = &mut rates[offsets[index]..];
            let mut steps = zero;
            for rule in rules.iter().filter(|_| goes_on) {
                // A mixture's rates are per step.
                let pace = rule.pace(&counts);
                let scale = if rules.len() == 1 { 1.0.into() } else { T::from(rule.chance) / pace };
                steps = steps + scale * pace;
                for (rate, step) in row.iter_mut().zip(&moves) {
                    *rate = *rate + rule.flip_rate(step.slot, !step.up, &counts) * scale * (step.nodes as f64).into();
                }
            }
            clocks.push(match counted {
                _ if !goes_on => zero,
                Counted::Steps => steps,
                Counted::Beats(beats) => beats.into(),
                Counted::Flips => {
                    let total = row.iter().fold(zero, |sum, &rate| sum + rate);
                    row.iter_mut().for_each(|rate| *rate = rate.share_of(total));
                    1.0.into()
                }
            });
            offsets.push(targets.len());
        }
        Ok(Self { moves: Moves { offsets, targets, rates }, clocks, mutants, hopeless, indices })
    }

    pub fn index_of_rank(&self, rank: usize) -> usize {
        self.indices[rank] as usize
    }

    /// The moves, with their chances in one count of time as the rates.
    pub fn into_chances(self) -> Moves<T> {
        let Self { mut moves, clocks, .. } = self;
        for (state, clock) in clocks.into_iter().enumerate() {
            let row = moves.row(state);
            moves.rates[row].iter_mut().for_each(|rate| *rate = rate.share_of(clock));
        }
        moves
    }
}

impl<T> Deref for Chain<T> {
    type Target = Moves<T>;

    #[inline(always)]
    fn deref(&self) -> &Moves<T> {
        &self.moves
    }
}
