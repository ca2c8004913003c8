//! Gauss-Seidel passes over a chain that is too large for the cache.
//!
//! A plain pass reads the unknowns at random, and waits for memory at nearly every move. Here the states are cut into
//! blocks that fit in the cache. A block that has been updated posts its new values to the inboxes of the others, one
//! for each move, and a block's turn begins with adding up its inbox. Memory is then read and written in order only
//! (the propagation blocking of Beamer, Asanović and Patterson).

use std::ops::Range;

use rayon::prelude::*;

use super::level::{LONG_SUM, Level};
use crate::{Control, Result};

/// The most states in a block, since a place within a block is a `u16`.
const LARGEST: usize = 1 << 16;
/// The fewest states in a block. Smaller blocks gain nothing from the cache.
const SMALLEST: usize = 1 << 11;
/// With more blocks than this, what one posts to another is too short to stream.
const MOST_BLOCKS: usize = 64;

/// The moves into some consecutive states.
struct Block {
    states: Range<usize>,
    /// Where the moves from each block begin.
    starts: Vec<usize>,
    /// The places of each move's two ends within their blocks.
    senders: Vec<u16>,
    receivers: Vec<u16>,
    /// Empty if each state's moves share one rate, as without weights under Birth-death. It is then part of the gain.
    rates: Vec<f64>,
    /// What each state's sum is multiplied by to solve its equation.
    gains: Vec<f64>,
    /// The states whose sums are too long to add up in order. Their moves are not listed here.
    hubs: Vec<usize>,
}

impl Block {
    fn new(level: &Level<f64>, number: usize, bits: u32) -> Self {
        let moves = &level.chain.moves;
        let n = level.chain.len();
        let states = number << bits..n.min((number + 1) << bits);
        let is_hub = |&state: &usize| moves.entering(state).len() > LONG_SUM;
        let listed = || states.clone().filter(|state| !is_hub(state));
        let rates_into = |state| &level.chain.rates[moves.entering(state)];
        let shared = listed().all(|state| rates_into(state).is_sorted_by(|a, b| a == b));

        let mut starts = vec![0; n.div_ceil(1 << bits) + 1];
        for state in listed() {
            moves.origins[moves.entering(state)].iter().for_each(|&origin| starts[origin as usize >> bits] += 1);
        }
        (1..starts.len()).for_each(|block| starts[block] += starts[block - 1]);
        let len = starts[starts.len() - 1];
        let mut senders = vec![0; len];
        let mut receivers = vec![0; len];
        let mut rates = vec![0.0; if shared { 0 } else { len }];
        // Filling from the back leaves the receivers in the order of a pass, which is downwards.
        for state in listed() {
            for (&origin, &rate) in moves.origins[moves.entering(state)].iter().zip(rates_into(state)) {
                let slot = &mut starts[origin as usize >> bits];
                *slot -= 1;
                senders[*slot] = (origin % (1 << bits)) as u16;
                receivers[*slot] = (state - states.start) as u16;
                if !shared {
                    rates[*slot] = rate;
                }
            }
        }
        let factor = |state| if shared && !is_hub(&state) { *rates_into(state).first().unwrap_or(&0.0) } else { 1.0 };
        let gains = states.clone().map(|state| factor(state) / level.exits[state]).collect();
        Self { hubs: states.clone().filter(is_hub).collect(), states, starts, senders, receivers, rates, gains }
    }

    fn moves_from(&self, block: usize) -> Range<usize> {
        self.starts[block]..self.starts[block + 1]
    }

    /// Adds the values that some of the moves bring to the sums of their receivers.
    fn receive(&self, moves: Range<usize>, inbox: &[f64], sums: &mut [f64; LARGEST]) {
        let arrivals = self.receivers[moves.clone()].iter().zip(&inbox[moves.clone()]);
        if self.rates.is_empty() {
            arrivals.for_each(|(&place, value)| sums[usize::from(place)] += value);
        } else {
            arrivals
                .zip(&self.rates[moves])
                .for_each(|((&place, value), rate)| sums[usize::from(place)] += value * rate);
        }
    }

    /// Updates `x`, the block's own unknowns, from the last to the first. The moves `within` it see the newest values.
    fn update(&self, within: Range<usize>, x: &mut [f64], sums: &mut [f64; LARGEST], damping: f64) {
        let settle = |places: Range<usize>, x: &mut [f64], sums: &mut [f64]| {
            for ((x, sum), gain) in x[places.clone()].iter_mut().zip(&mut sums[places.clone()]).zip(&self.gains[places])
            {
                *x = *x * (1.0 - damping) + std::mem::take(sum) * gain * damping;
            }
        };
        let mut settled = x.len();
        for number in within {
            let place = usize::from(self.receivers[number]);
            settle(place + 1..settled, x, sums);
            settled = place + 1;
            sums[place] += x[usize::from(self.senders[number])] * self.rates.get(number).unwrap_or(&1.0);
        }
        settle(0..settled, x, sums);
    }
}

pub struct Blocks<'a> {
    level: &'a Level<f64>,
    blocks: Vec<Block>,
}

/// What one run keeps between passes, beside its unknowns.
pub struct Mail {
    /// For each block, the value at the origin of each move into it.
    inboxes: Vec<Vec<f64>>,
    sums: Box<[f64; LARGEST]>,
}

impl<'a> Blocks<'a> {
    /// Must be called inside a pool.
    pub fn new(level: &'a Level<f64>, control: &Control) -> Result<Self> {
        let size = (level.chain.len() / MOST_BLOCKS).next_power_of_two().clamp(SMALLEST, LARGEST);
        let numbers = (0..level.chain.len().div_ceil(size)).into_par_iter();
        let blocks = numbers.map(|number| control.checkpoint().map(|()| Block::new(level, number, size.ilog2())));
        Ok(Self { level, blocks: blocks.collect::<Result<_>>()? })
    }

    /// The mail of a run that starts from `x`.
    pub fn mail(&self, x: &[f64]) -> Mail {
        let mut inboxes: Vec<_> = self.blocks.iter().map(|block| vec![0.0; block.senders.len()]).collect();
        (0..self.blocks.len()).for_each(|number| self.post(number, x, &mut inboxes));
        Mail { inboxes, sums: vec![0.0; LARGEST].try_into().expect("the length is the array's") }
    }

    /// The downward pass of [`Level::pass`], but that a hub sees its own block as it was before.
    pub fn pass(
        &self,
        x: &mut [f64],
        Mail { inboxes, sums }: &mut Mail,
        damping: f64,
        control: &Control,
    ) -> Result<()> {
        for (number, block) in self.blocks.iter().enumerate().rev() {
            control.checkpoint()?;
            let within = block.moves_from(number);
            block.receive(0..within.start, &inboxes[number], sums);
            block.receive(within.end..block.senders.len(), &inboxes[number], sums);
            block.hubs.iter().for_each(|&hub| sums[hub - block.states.start] = self.level.inflow(hub, x));
            block.update(within, &mut x[block.states.clone()], sums, damping);
            self.post(number, x, inboxes);
        }
        Ok(())
    }

    fn post(&self, sender: usize, x: &[f64], inboxes: &mut [Vec<f64>]) {
        let x = &x[self.blocks[sender].states.clone()];
        for (_, (block, inbox)) in self.blocks.iter().zip(inboxes).enumerate().filter(|&(number, _)| number != sender) {
            let moves = block.moves_from(sender);
            let letters = inbox[moves.clone()].iter_mut().zip(&block.senders[moves]);
            letters.for_each(|(letter, &place)| *letter = x[usize::from(place)]);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::super::chain::Chain;
    use super::super::level::Direction;
    use super::*;

    #[test]
    fn passes_are_the_plain_ones() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let n = 3 * SMALLEST as u32 + 5;
        for weighted in [false, true] {
            let mut chain = Chain::with_capacity(0);
            for state in 0..n {
                // The last state of a block is updated first, so a hub there sees what a plain pass sees.
                let count = if (state as usize + 1).is_multiple_of(SMALLEST) { 2 * LONG_SUM } else { 3 };
                let mut origins: Vec<u32> = (0..count).map(|_| (state + random.random_range(2..n)) % n).collect();
                origins.push((state + 1) % n);
                let shared = random.random_range(0.5..2.0);
                let mut rate = || if weighted { random.random_range(0.5..2.0) } else { shared };
                chain.push_state(origins.into_iter().map(|origin| (origin, rate())));
            }
            let level = Level::new(chain);
            let control = Control::default();
            let blocks = control.parallel(|| Blocks::new(&level, &control)).unwrap();
            assert!(blocks.blocks.iter().all(|block| block.rates.is_empty() != weighted));
            assert_eq!(blocks.blocks.iter().map(|block| block.hubs.len()).collect::<Vec<_>>(), [1, 1, 1, 0]);

            let mut plain: Vec<f64> = (0..n).map(|_| random.random_range(0.1..10.0)).collect();
            let mut blocked = plain.clone();
            let mut mail = blocks.mail(&plain);
            for _ in 0..3 {
                level.pass(&mut plain, Direction::Down, 0.9, &control).unwrap();
                blocks.pass(&mut blocked, &mut mail, 0.9, &control).unwrap();
            }
            assert!(plain.iter().zip(&blocked).all(|(plain, blocked)| (plain / blocked - 1.0).abs() < 1e-13));
        }
    }
}
