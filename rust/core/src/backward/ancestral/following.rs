//! Following arrows backward in 256 lanes. Each lane may hold several sets of lineages, which all meet the same arrows.

use crate::numeric::simd::Words;
use crate::random::arrows::{Arrow, Arrows};
use crate::random::draws::GROUP;
use crate::random::patterns::Bits;
use crate::random::streams::Stream;

/// Follows one arrow for each pair of draws, and returns the work. A cell holds the lanes of each set at one node.
///
/// If `TWINNED`, the second half of the lanes meets the same arrows as the first.
#[inline(always)]
pub(super) fn follow<W: Words, const SETS: usize, const TWINNED: bool>(
    arrows: &Arrows,
    draws: &[[u64; 2]],
    cells: &mut [[Bits; SETS]],
    stream: &mut Stream,
) -> u64 {
    let reader = arrows.reader();
    let mut work = draws.len() as u64;
    let mut found = [Arrow::default(); GROUP];
    reader.look_up(draws, &mut found);
    let drawn = draws.iter().zip(&found);
    let Some(rivals) = &arrows.rivals else {
        let mut follow = inlined(
            #[inline(always)]
            |arrow, pair, neutral: W| {
                let (parent, child, lanes) = reader.opened::<W>(arrow, pair);
                let lanes = twinned::<W, TWINNED>(lanes);
                let found = leave(&mut cells[child], lanes.and(twinned::<W, TWINNED>(neutral)));
                join(&mut cells[parent], found, lanes);
            },
        );
        if arrows.vary() {
            for (&pair, arrow) in drawn {
                follow(arrow, pair, reader.own_neutral(pair).0);
            }
        } else {
            for (&pair, arrow) in drawn {
                follow(arrow, pair, reader.neutral(pair));
            }
        }
        return work;
    };
    for (&pair, arrow) in drawn {
        let (parent, child, lanes) = reader.opened::<W>(arrow, pair);
        let lanes = twinned::<W, TWINNED>(lanes);
        let found = leave(&mut cells[child], lanes);
        join(&mut cells[parent], found, lanes);
        if !arrow.may_have_rivals(pair) {
            continue;
        }
        work += rivals.each(
            (parent, child, pair),
            reader.patterns,
            stream,
            #[inline(always)]
            |rival, own: W, _| {
                join(&mut cells[rival], found, lanes.and(twinned::<W, TWINNED>(own)));
            },
        );
    }
    work
}

/// If `TWINNED`, the first half of the lanes, repeated. Otherwise the lanes as they are.
#[inline(always)]
fn twinned<W: Words, const TWINNED: bool>(lanes: W) -> W {
    let [first, second, ..] = lanes.to_array();
    if TWINNED { W::load([first, second, first, second]) } else { lanes }
}

/// A closure can be marked for inlining only as an argument.
#[inline(always)]
fn inlined<F>(closure: F) -> F {
    closure
}

/// Empties a node in some lanes, and returns what was there in all.
#[inline(always)]
fn leave<W: Words, const SETS: usize>(cell: &mut [Bits; SETS], lanes: W) -> [W; SETS] {
    let mut found = [lanes; SETS];
    for set in 0..SETS {
        found[set] = cell[set].get();
        cell[set] = Bits::of(lanes.not_and(found[set]));
    }
    found
}

#[inline(always)]
fn join<W: Words, const SETS: usize>(cell: &mut [Bits; SETS], found: [W; SETS], lanes: W) {
    for set in 0..SETS {
        cell[set] = Bits::of(found[set].and(lanes).or(cell[set].get()));
    }
}
