//! The chain of (merged) mutant sets, written out as a sparse matrix.

use std::ops::{Deref, Range};

use super::merged::{Merged, State};
use super::symmetry::{Ranking, Shape, Symmetry};
use crate::numeric::number::Number;
use crate::numeric::room;
use crate::{Clock, Control, Process, Result};

/// The memory of a chain and of the iterative solver's vectors, for each state and for each move.
const STATE_BYTES: f64 = 160.0;
const MOVE_BYTES: f64 = 24.0;
/// The states that are written out between two checkpoints.
const STATES_PER_CHECKPOINT: usize = 1024;

/// The bytes that a chain and the vectors of the iterative solver take.
pub(super) fn memory(symmetry: &Symmetry) -> f64 {
    symmetry.shape.states() * (STATE_BYTES + MOVE_BYTES * symmetry.shape.most_moves())
}

/// What the equations count as time. It never runs slower than the flips, which the bounds on the error rely on.
#[derive(Clone, Copy)]
pub(crate) enum Counted {
    Steps,
    Flips,
    /// Events of a Poisson process, with the given number in a generation.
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
    /// How fast time is counted in each state, in the units of its rates, and 0 in any that ends a run.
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
        let mut fitness = Vec::new();
        let mut moves = Vec::new();
        let rooted = classes.iter().any(|class| !class.in_root);
        room::require(usize::from(rooted) * 16 * ranks.len() + 8 * classes.len())?;
        let mut hopeless = [vec![0], vec![ranks.len() - 1]];
        for (index, &rank) in ranks.iter().enumerate() {
            if (index + 1).is_multiple_of(STATES_PER_CHECKPOINT) {
                control.checkpoint()?;
            }
            moves.clear();
            let goes_on = (0 < index && index + 1 < ranks.len()) || rules[0].mutation.is_some();
            if goes_on {
                ranking.expand(rank as usize, 0, &mut counts, &mut moves);
                rules[0].game.iter().for_each(|game| game.evaluate(&counts, &mut fitness));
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
                let state = State { counts: &counts, fitness: &fitness };
                let pace = rule.pace(state);
                let scale = if rules.len() == 1 { 1.0.into() } else { T::from(rule.chance) / pace };
                steps = steps + scale * pace;
                for (rate, step) in row.iter_mut().zip(&moves) {
                    *rate = *rate + rule.flip_rate(step.slot, !step.up, state) * scale * (step.nodes as f64).into();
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
