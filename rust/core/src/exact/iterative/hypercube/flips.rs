//! One pass of the chain on all 2^N mutant sets, without storing it.

use std::ops::Sub;

use rayon::prelude::*;

use super::pushes::{Block, Pushes, blocks, each, load};
use crate::exact::chain::Counted;
use crate::numeric::number::Real;
use crate::numeric::simd::{Floats, Isa, Packed, VectorJob, with_vectors};
use crate::{Contest, Control, Process, Result};

/// The chunks of a pass between two checkpoints.
const CHUNKS_PER_CHECKPOINT: usize = 16;

pub(in crate::exact) struct Flips<T: Real> {
    /// Each rule, with the chance that a step is its. In a mixture, pushes add under the first and not under the
    /// second.
    rules: Vec<(f64, Pushes<T>)>,
    counted: Counted,
}

/// What a pass writes for each set, given the mean of the source after one flip, with the reward.
#[derive(Clone, Copy)]
pub(in crate::exact) enum Output<'a, T> {
    Mean,
    MeanLess(&'a [T]),
    LessMean(&'a [T]),
}

/// The reward in every set, and whether it is for each step rather than for each flip.
type Reward<'a, T> = Option<(&'a [T], bool)>;

impl<T: Packed> Flips<T> {
    /// `bits` gives each node of the graph its number here.
    pub fn new(process: &Process, bits: &[u32]) -> Self {
        let rules = process.parts().map(|(chance, part)| (chance, Pushes::new(part, bits))).collect();
        Self { rules, counted: Counted::of(process).0 }
    }

    /// Each set that one flip can lead to from `set`, with its probability, and the mean time until that flip.
    pub fn moves(&self, set: usize) -> (Vec<(usize, f64)>, f64) {
        let (mut rates, pace) = self.rules[0].1.at(set);
        if let [(own, _), (chance, partner)] = &self.rules[..] {
            let (more, its_pace) = partner.at(set);
            rates.iter_mut().zip(more).for_each(|(rate, more)| *rate = own * *rate + chance * more * (pace / its_pace));
        }
        let total: f64 = rates.iter().sum();
        let moves = rates.iter().enumerate().filter(|flip| *flip.1 > 0.0).map(|(v, rate)| (set ^ 1 << v, rate / total));
        let wait = match self.counted {
            Counted::Steps => pace / total,
            Counted::Flips => 1.0,
            Counted::Beats(beats) => beats / total,
        };
        (moves.collect(), wait)
    }

    /// Fills `out`, the sets of one parity, from `source`, those of the other.
    pub fn pass(
        &self,
        parity: usize,
        (source, reward): (&[T], Reward<T>),
        (out, output): (&mut [T], Output<T>),
        control: &Control,
    ) -> Result<()> {
        let reward = reward.map(|(reward, each_step)| (&reward[parity * source.len()..], each_step));
        let chunks = out.par_chunks_mut(self.rules[0].1.chunk_len()).enumerate();
        chunks.try_for_each(|(number, out)| {
            with_vectors(Chunk { flips: self, parity, number, source, reward, out, output });
            if number % CHUNKS_PER_CHECKPOINT == 0 { control.checkpoint() } else { Ok(()) }
        })
    }
}

struct Chunk<'a, T: Real> {
    flips: &'a Flips<T>,
    parity: usize,
    number: usize,
    source: &'a [T],
    reward: Reward<'a, T>,
    out: &'a mut [T],
    output: Output<'a, T>,
}

impl<T: Packed> VectorJob for Chunk<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        match (self.flips.rules[0].1.contest, self.flips.rules.len()) {
            (Contest::Add, 1) => self.fill::<T::Register<I>>(Contest::Add, false),
            (Contest::Add, _) => self.fill::<T::Register<I>>(Contest::Add, true),
            (Contest::Compete, _) => self.fill::<T::Register<I>>(Contest::Compete, false),
        }
    }
}

impl<T: Packed> Chunk<'_, T> {
    #[inline(always)]
    fn fill<F: Floats<T>>(self, contest: Contest, mixed: bool) {
        let Self { flips, parity, number, source, reward, out, output } = self;
        let (own, rule) = &flips.rules[0];
        let (chance, partner) = &flips.rules[usize::from(mixed)];
        let mut top = rule.top(number);
        let mut its_top = mixed.then(|| partner.top(number));
        let out: &mut [Block<T>] = T::arrays_mut(out).as_chunks_mut().0;
        for (block, out) in (number * out.len()..).zip(out) {
            let place = (parity, block);
            let (mut sums, mut totals) = rule.sums::<F>(contest, &mut top, place, source);
            if let Some(its_top) = &mut its_top {
                // The partner's rates are brought to the first rule's pace.
                let (more, all) = partner.sums::<F>(Contest::Compete, its_top, place, source);
                let paces = rule.paces::<F>(&top, place);
                let its_paces = partner.paces::<F>(its_top, place);
                let scales = each(|i| F::from(*chance) * paces[i] / its_paces[i]);
                sums = each(|i| scales[i].mul_add(more[i], F::from(*own) * sums[i]));
                totals = each(|i| scales[i].mul_add(all[i], F::from(*own) * totals[i]));
            }
            if let Some((reward, each_step)) = reward {
                let clocks = match flips.counted {
                    Counted::Steps if each_step => rule.paces(&top, place),
                    Counted::Beats(beats) if each_step => [F::from(beats); 4],
                    Counted::Steps | Counted::Beats(_) | Counted::Flips => totals,
                };
                let reward: [F; 4] = load(&blocks(reward)[block]);
                sums = each(|i| clocks[i].mul_add(reward[i], sums[i]));
            }
            let means = each(|i| sums[i].share_of(totals[i]));
            let values = match output {
                Output::Mean => means,
                Output::MeanLess(own) => less(means, load(&blocks(own)[block])),
                Output::LessMean(own) => less(load(&blocks(own)[block]), means),
            };
            *out = each(|i| values[i].to_array());
        }
    }
}

#[inline(always)]
fn less<F: Copy + Sub<Output = F>>(first: [F; 4], second: [F; 4]) -> [F; 4] {
    each(|i| first[i] - second[i])
}
