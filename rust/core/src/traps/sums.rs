//! The sums of a value over any range of places in an order of the nodes.

use std::ops::Range;

use crate::numeric::number::Number;

pub(super) struct Sums<T> {
    /// A binary tree whose leaves are the second half. It needs no differences, which could lose all their digits.
    tree: Vec<T>,
}

impl<T: Number> Sums<T> {
    pub fn new(order: &[u32], value: impl Fn(usize) -> T) -> Self {
        let mut tree = vec![T::from(0.0); order.len()];
        tree.extend(order.iter().map(|&node| value(node as usize)));
        (1..order.len()).rev().for_each(|index| tree[index] = tree[2 * index] + tree[2 * index + 1]);
        Self { tree }
    }

    pub fn add(&mut self, place: usize, value: T) {
        let mut index = place + self.tree.len() / 2;
        while index > 0 {
            self.tree[index] = self.tree[index] + value;
            index /= 2;
        }
    }

    pub fn over(&self, places: Range<usize>) -> T {
        let mut low = places.start + self.tree.len() / 2;
        let mut high = places.end + self.tree.len() / 2;
        let mut sum = T::from(0.0);
        while low < high {
            if low % 2 == 1 {
                sum = sum + self.tree[low];
            }
            if high % 2 == 1 {
                sum = sum + self.tree[high - 1];
            }
            low = low.div_ceil(2);
            high /= 2;
        }
        sum
    }

    pub fn over_both(&self, [one, other]: [Range<usize>; 2]) -> T {
        self.over(one) + self.over(other)
    }
}
