//! Small graphs as bit masks, and nauty's one-line formats for them.

use crate::numeric::bits::members;
use crate::{Graph, Result};

/// The neighbours of a node are the bits of a `u32`.
const MOST_NODES: usize = 32;
/// Each character carries six bits, as a value above this one.
const OFFSET: u8 = b'?';
/// A message quotes at most this many bytes of a malformed line.
const MOST_SHOWN: usize = 40;

pub(super) struct Small {
    pub n: usize,
    /// The out-neighbours of each node.
    pub rows: [u32; MOST_NODES],
}

impl Small {
    pub fn empty(n: usize) -> Self {
        Self { n, rows: [0; MOST_NODES] }
    }

    /// One line of digraph6 or graph6. A blank line, a header or a report of nauty's holds no graph.
    pub fn parse(line: &[u8]) -> std::result::Result<Option<Self>, String> {
        let line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line).trim_ascii();
        let line =
            [&b">>digraph6<<"[..], b">>graph6<<"].iter().find_map(|head| line.strip_prefix(*head)).unwrap_or(line);
        if line.is_empty() || line.starts_with(b">A ") || line.starts_with(b">Z ") {
            return Ok(None);
        }
        let malformed = || {
            let shown = line[..line.len().min(MOST_SHOWN)].escape_ascii().to_string();
            // In a message, backticks enclose advice.
            let shown = shown.replace('`', r"\x60");
            format!("'{shown}' is not a whole graph in digraph6 or graph6; for other formats pass read_graphs(path)")
        };
        let (directed, code) = line.strip_prefix(b"&").map_or((false, line), |code| (true, code));
        let (&size, sixes) = code.split_first().ok_or_else(malformed)?;
        let n = usize::from(size.wrapping_sub(OFFSET));
        let bits = if directed { n * n } else { n * n.saturating_sub(1) / 2 };
        if !code.iter().all(|byte| (OFFSET..=b'~').contains(byte)) || (n < 63 && sixes.len() != bits.div_ceil(6)) {
            return Err(malformed());
        }
        if n > MOST_NODES {
            return Err(format!("a census takes graphs of at most {MOST_NODES} nodes; use `sweep()`"));
        }
        let bit = |place: usize| u32::from((sixes[place / 6] - OFFSET) >> (5 - place % 6) & 1);
        if (bits..6 * sixes.len()).any(|place| bit(place) == 1) {
            return Err(malformed());
        }
        let mut graph = Self::empty(n);
        for (u, v) in (0..n).flat_map(|u| (0..n).map(move |v| (u, v))) {
            let low = u.min(v);
            let high = u.max(v);
            graph.rows[u] |= match directed {
                true => bit(u * n + v) << v,
                false if u == v => 0,
                false => bit(high * (high - 1) / 2 + low) << v,
            };
        }
        Ok(Some(graph))
    }

    pub fn has_edge(&self, u: usize, v: usize) -> bool {
        self.rows[u] >> v & 1 == 1
    }

    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.n).flat_map(move |u| members(self.rows[u].into()).map(move |v| (u, v)))
    }

    pub fn to_digraph6(&self) -> String {
        let mut line = vec![OFFSET; 2 + (self.n * self.n).div_ceil(6)];
        line[0] = b'&';
        line[1] = OFFSET + self.n as u8;
        self.edges().map(|(u, v)| u * self.n + v).for_each(|place| line[2 + place / 6] += 32 >> (place % 6));
        String::from_utf8(line).expect("the characters are ASCII")
    }

    pub fn is_strongly_connected(&self) -> bool {
        let mut reach = self.rows;
        let reach = &mut reach[..self.n];
        for via in 0..self.n {
            let onward = reach[via];
            reach.iter_mut().for_each(|row| *row |= onward * (*row >> via & 1));
        }
        self.n >= 2 && reach.iter().all(|row| row.count_ones() as usize == self.n)
    }

    pub fn to_graph(&self) -> Result<Graph> {
        let mut edges = Vec::with_capacity(self.n * self.n);
        self.edges().for_each(|(u, v)| edges.push((u as u32, v as u32)));
        Graph::from_edges(self.n, &edges)
    }

    /// The graph of A + Aᵀ.
    pub fn to_symmetrized(&self) -> Result<Graph> {
        let both_ways = self.edges().flat_map(|(u, v)| [(u as u32, v as u32), (v as u32, u as u32)]);
        let (sources, targets): (Vec<u32>, Vec<u32>) = both_ways.unzip();
        Graph::new(self.n, &sources, &targets, Some(&vec![1.0; sources.len()]))
    }
}
