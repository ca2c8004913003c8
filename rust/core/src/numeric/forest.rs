//! Disjoint sets, as a union-find forest.

/// Sets of the numbers below some bound. The least member of a set stands for it.
pub(crate) struct Forest {
    parents: Vec<u32>,
}

impl Forest {
    /// Each number in a set of its own.
    pub fn new(len: usize) -> Self {
        Self { parents: (0..len as u32).collect() }
    }

    /// The least member of the set that holds `member`.
    #[inline]
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            self.parents[member] = self.parents[self.parents[member] as usize];
            member = self.parents[member] as usize;
        }
        member
    }

    #[inline]
    pub fn join(&mut self, one: usize, other: usize) {
        let one = self.find(one);
        let other = self.find(other);
        self.parents[one.max(other)] = one.min(other) as u32;
    }
}
