//! The numbering of the merged states of a shape. Rank 0 has no mutant, and the last rank no resident.

use super::Shape;

/// One kind of flip out of a state.
pub(crate) struct Move {
    pub slot: usize,
    /// Whether a resident turns mutant.
    pub up: bool,
    /// How many nodes can make it.
    pub nodes: usize,
    /// The state that it leads to.
    pub rank: usize,
}

pub(crate) struct Ranking {
    states: usize,
    slots: usize,
    kind: Kind,
}

enum Kind {
    Twins,
    /// Mixed radix, with the first part as the lowest digit.
    Parts(Vec<Ranking>),
    /// The combinatorial number system: the sorted states a₀ ≤ a₁ ≤ … have the rank Σ C(aᵢ + i, i + 1), and
    /// `terms[i][a]` is that term.
    Copies {
        copy: Box<Ranking>,
        terms: Vec<Vec<usize>>,
    },
}

impl Ranking {
    /// The shape's states must fit in memory.
    pub fn new(shape: &Shape) -> Self {
        match shape {
            Shape::Twins(size) => Self { states: *size as usize + 1, slots: 1, kind: Kind::Twins },
            Shape::Parts(parts) => {
                let parts: Vec<Self> = parts.iter().map(Self::new).collect();
                let states = parts.iter().map(|part| part.states).product();
                Self { states, slots: parts.iter().map(|part| part.slots).sum(), kind: Kind::Parts(parts) }
            }
            Shape::Copies(shape, copies) => {
                let copy = Box::new(Self::new(shape));
                let mut terms: Vec<Vec<usize>> = vec![(0..=copy.states).collect()];
                for i in 1..*copies {
                    let running_sum = |sum: &mut usize, term: &usize| {
                        *sum += term;
                        Some(*sum)
                    };
                    terms.push(terms[i - 1].iter().scan(0, running_sum).collect());
                }
                Self {
                    states: terms[copies - 1][copy.states],
                    slots: copies * copy.slots,
                    kind: Kind::Copies { copy, terms },
                }
            }
        }
    }

    /// The number of mutants in each state.
    pub fn levels(&self) -> Vec<u32> {
        let joined = |lower: &[u32], digit: &[u32], length: &dyn Fn(usize) -> usize| {
            let with = |(state, &level): (usize, &u32)| lower[..length(state)].iter().map(move |lower| lower + level);
            digit.iter().enumerate().flat_map(with).collect::<Vec<u32>>()
        };
        match &self.kind {
            Kind::Twins => (0..self.states as u32).collect(),
            Kind::Parts(parts) => {
                parts.iter().fold(vec![0], |lower, part| joined(&lower, &part.levels(), &|_| lower.len()))
            }
            Kind::Copies { copy, terms } => {
                let own = copy.levels();
                terms[..terms.len() - 1]
                    .iter()
                    .fold(own.clone(), |lower, terms| joined(&lower, &own, &|a| terms[a + 1]))
            }
        }
    }

    /// The rank of the state with these counts of mutants in its slots.
    pub fn rank(&self, counts: &[u32]) -> usize {
        match &self.kind {
            Kind::Twins => counts[0] as usize,
            Kind::Parts(parts) => {
                let digit = |(rank, end): (usize, usize), part: &Self| {
                    (rank * part.states + part.rank(&counts[end - part.slots..end]), end - part.slots)
                };
                parts.iter().rev().fold((0, self.slots), digit).0
            }
            Kind::Copies { copy, terms } => {
                let mut states: Vec<usize> = counts.chunks(copy.slots).map(|counts| copy.rank(counts)).collect();
                states.sort_unstable();
                terms.iter().zip(states).map(|(terms, state)| terms[state]).sum()
            }
        }
    }

    /// Writes the counts of one configuration of a state from `slot` on, and appends the state's moves.
    pub fn expand(&self, rank: usize, mut slot: usize, counts: &mut [u32], moves: &mut Vec<Move>) {
        match &self.kind {
            Kind::Twins => {
                counts[slot] = rank as u32;
                if rank > 0 {
                    moves.push(Move { slot, up: false, nodes: rank, rank: rank - 1 });
                }
                if rank + 1 < self.states {
                    moves.push(Move { slot, up: true, nodes: self.states - 1 - rank, rank: rank + 1 });
                }
            }
            Kind::Parts(parts) => {
                let mut rest = rank;
                let mut stride = 1;
                for part in parts {
                    let digit = rest % part.states;
                    let first = moves.len();
                    part.expand(digit, slot, counts, moves);
                    moves[first..].iter_mut().for_each(|step| step.rank = rank - digit * stride + step.rank * stride);
                    rest /= part.states;
                    stride *= part.states;
                    slot += part.slots;
                }
            }
            Kind::Copies { copy, terms } => {
                let states = multiset(terms, rank);
                let mut position = 0;
                for equal in states.chunk_by(|a, b| a == b) {
                    let first = moves.len();
                    copy.expand(equal[0], slot, counts, moves);
                    for step in &mut moves[first..] {
                        step.nodes *= equal.len();
                        let changed = if step.rank > equal[0] { position + equal.len() - 1 } else { position };
                        step.rank = replaced(terms, &states, rank, changed, step.rank);
                    }
                    (slot + copy.slots..slot + equal.len() * copy.slots)
                        .for_each(|to| counts[to] = counts[to - copy.slots]);
                    position += equal.len();
                    slot += equal.len() * copy.slots;
                }
            }
        }
    }
}

/// The sorted states that have this rank.
fn multiset(terms: &[Vec<usize>], mut rank: usize) -> Vec<usize> {
    let mut states = vec![0; terms.len()];
    let mut state = terms[0].len() - 1;
    for (slot, terms) in states.iter_mut().zip(terms).rev() {
        if terms[state] > rank {
            state = terms[..state].partition_point(|&term| term <= rank) - 1;
        }
        *slot = state;
        rank -= terms[state];
    }
    states
}

/// The rank after the state at `position` becomes `new`, and moves to its place in the order.
fn replaced(terms: &[Vec<usize>], states: &[usize], mut rank: usize, mut position: usize, new: usize) -> usize {
    let rising = new > states[position];
    loop {
        let next = if rising { position + 1 } else { position.wrapping_sub(1) };
        let passed = states.get(next).copied().filter(|&other| if rising { other < new } else { other > new });
        rank = rank + terms[position][passed.unwrap_or(new)] - terms[position][states[position]];
        if passed.is_none() {
            return rank;
        }
        position = next;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_levels_and_moves_agree_with_the_counts() {
        let twig = Shape::Parts(vec![Shape::Twins(2), Shape::Twins(1)]);
        let branch = Shape::Parts(vec![Shape::Twins(1), Shape::Copies(Box::new(twig), 2)]);
        let shape = Shape::Parts(vec![Shape::Copies(Box::new(branch), 3), Shape::Twins(3)]);
        let ranking = Ranking::new(&shape);
        let levels = ranking.levels();
        assert_eq!((levels.len(), ranking.states as f64), (ranking.states, shape.states()));
        for (rank, &level) in levels.iter().enumerate() {
            let mut counts = vec![0; ranking.slots];
            let mut moves = Vec::new();
            ranking.expand(rank, 0, &mut counts, &mut moves);
            assert_eq!((ranking.rank(&counts), counts.iter().sum::<u32>()), (rank, level));
            assert_eq!(moves.iter().map(|step| step.nodes).sum::<usize>(), 24);
            for step in moves {
                let mut after = counts.clone();
                after[step.slot] = after[step.slot] + 2 * u32::from(step.up) - 1;
                assert_eq!(ranking.rank(&after), step.rank);
            }
        }
    }
}
