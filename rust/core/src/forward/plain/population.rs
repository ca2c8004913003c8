//! Who holds each node during a run.

use super::FULL_SCORE;
use super::kernels::standing::Standing;
use crate::numeric::number::Lanes;

/// Clearing, comparing or unpacking the cells of this many nodes costs about as much as one draw.
pub(super) const NODES_PER_DRAW: usize = 16;
/// The journal has one entry for about this many nodes. With more changes, a pass over all nodes is as quick.
const NODES_PER_ENTRY: usize = 32;

/// A sum of paces, in a coarse part that adds up exactly and a fine one. So a node's pace leaves no rounding behind.
pub(super) type PaceSum = Lanes<2>;

/// The scores within which a run goes on.
#[derive(Clone, Copy)]
pub(super) struct Corridor {
    pub low: u64,
    pub width: u64,
}

impl Corridor {
    #[inline(always)]
    pub fn holds(self, score: u64) -> bool {
        score.wrapping_sub(self.low) < self.width
    }
}

/// The weak type's sum of scores, after a node with the score `own` has gone from the type `old` to `new`.
#[inline(always)]
pub(super) fn weak_score(sum: u64, own: u32, old: u64, new: u64) -> u64 {
    sum.wrapping_add(old.wrapping_sub(new).wrapping_mul(own.into()))
}

pub(super) struct Population {
    /// 1 for the strong type and 0 for the weak one.
    pub cells: Vec<u8>,
    pub strong: usize,
    /// The sum of the mutants' scores.
    pub score: u64,
    pub corridor: Corridor,
    /// The steps in a generation. Only the skipping kernels keep it, and only if the process is not even.
    pub pace: PaceSum,
    /// In a game, the fitnesses as its kernel last knew them.
    pub standing: Option<Box<Standing>>,
    mutant: u8,
    /// Every mutant is in `journal[..logged]`, unless that has overflowed. It spares short runs a pass over all nodes.
    journal: Vec<u32>,
    logged: usize,
}

impl Population {
    /// All residents.
    pub fn new(n_nodes: usize, mutant: u8) -> Self {
        let journal = vec![0; (n_nodes / NODES_PER_ENTRY).next_power_of_two()];
        let strong = usize::from(mutant ^ 1) * n_nodes;
        let corridor = Corridor { low: 0, width: FULL_SCORE };
        Self {
            cells: vec![mutant ^ 1; n_nodes],
            strong,
            score: 0,
            corridor,
            pace: 0.0.into(),
            standing: None,
            mutant,
            journal,
            logged: 0,
        }
    }

    /// Makes every node a resident.
    #[inline]
    pub fn clear(&mut self) {
        let resident = self.mutant ^ 1;
        if self.count(self.mutant) > 0 {
            match self.journal.get(..self.logged) {
                Some(changed) => changed.iter().for_each(|&node| self.cells[node as usize] = resident),
                None => self.cells.fill(resident),
            }
        }
        self.strong = usize::from(resident) * self.cells.len();
        self.score = 0;
        self.logged = 0;
    }

    #[inline]
    pub fn count(&self, kind: u8) -> usize {
        if kind == 1 { self.strong } else { self.cells.len() - self.strong }
    }

    /// The rarer type. In a tie, the mutants, whom the journal lists.
    #[inline]
    pub fn rarer(&self) -> u8 {
        self.mutant ^ u8::from(2 * self.count(self.mutant) > self.cells.len())
    }

    /// Whether one type is gone, or the score has left its corridor.
    #[inline(always)]
    pub fn is_decided(&self) -> bool {
        (self.strong.wrapping_sub(1) >= self.cells.len() - 1) | !self.corridor.holds(self.score)
    }

    /// Changes the type of `node`, and returns the new one. `scores` may be empty.
    #[inline(always)]
    pub fn flip(&mut self, node: usize, scores: &[u32]) -> u8 {
        let kind = self.cells[node] ^ 1;
        self.cells[node] = kind;
        self.strong = self.strong + 2 * usize::from(kind) - 1;
        if let Some(&score) = scores.get(node) {
            let sign = 1u64.wrapping_sub(2 * u64::from(kind ^ self.mutant));
            self.score = self.score.wrapping_add(sign.wrapping_mul(score.into()));
        }
        let slot = self.logged & (self.journal.len() - 1);
        self.journal[slot] = node as u32;
        self.logged += 1;
        kind
    }

    /// Notes that `cells` were written directly, and which of them `last`.
    #[inline]
    pub fn lose_track(&mut self, last: usize) {
        self.logged = self.journal.len() + 1;
        self.journal[0] = last as u32;
    }

    /// The node whose change decided the run.
    #[inline]
    pub fn last_changed(&self) -> u32 {
        self.journal[self.logged.wrapping_sub(1) & (self.journal.len() - 1)]
    }

    /// The cells at one bit each.
    pub fn pack(&self, packed: &mut Vec<u8>) {
        let (words, tail) = self.cells.as_chunks::<8>();
        packed.extend(
            words.iter().map(|&word| (u64::from_le_bytes(word).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8),
        );
        packed.push(tail.iter().rev().fold(0, |byte, cell| 2 * byte + cell));
    }

    /// Takes on a state from [`Self::pack`], with its number of strong nodes and its score.
    pub fn unpack(&mut self, packed: &[u8], strong: usize, score: u64) {
        const SPREAD: [[u8; 8]; 256] = {
            let mut table = [[0; 8]; 256];
            let mut entry = 0;
            while entry < 8 * 256 {
                table[entry / 8][entry % 8] = ((entry / 8) >> (entry % 8) & 1) as u8;
                entry += 1;
            }
            table
        };
        let (words, tail) = self.cells.as_chunks_mut::<8>();
        words.iter_mut().zip(packed).for_each(|(word, &byte)| *word = SPREAD[usize::from(byte)]);
        tail.iter_mut().enumerate().for_each(|(bit, cell)| *cell = packed[words.len()] >> bit & 1);
        self.strong = strong;
        self.score = score;
        self.lose_track(0);
    }

    /// Adds up the score afresh.
    pub fn rescore(&mut self, scores: &[u32]) {
        let own = |(&score, &kind): (&u32, &u8)| u64::from(score * u32::from(kind == self.mutant));
        self.score = scores.iter().zip(&self.cells).map(own).sum();
    }

    /// Fills `nodes` with the nodes of one type.
    pub fn list(&mut self, kind: u8, nodes: &mut Vec<u32>) {
        nodes.clear();
        match self.journal.get(..self.logged) {
            Some(changed) if kind == self.mutant => {
                // Hiding each node once it is listed drops the repeats.
                for &node in changed {
                    if self.cells[node as usize] == kind {
                        self.cells[node as usize] ^= 1;
                        nodes.push(node);
                    }
                }
                nodes.iter().for_each(|&node| self.cells[node as usize] = kind);
            }
            _ => self.scan(kind, nodes),
        }
    }

    fn scan(&self, kind: u8, nodes: &mut Vec<u32>) {
        let (words, tail) = self.cells.as_chunks::<8>();
        let others = u64::from_le_bytes([kind ^ 1; 8]);
        for (first, &word) in (0..).step_by(8).zip(words) {
            let mut found = u64::from_le_bytes(word) ^ others;
            while found != 0 {
                nodes.push(first + found.trailing_zeros() / 8);
                found &= found - 1;
            }
        }
        nodes.extend((8 * words.len() as u32..).zip(tail).filter(|&(_, &cell)| cell == kind).map(|(node, _)| node));
    }
}
