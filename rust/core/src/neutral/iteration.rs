//! When to believe an iteration.
//!
//! Small updates prove nothing, since mass crosses a weak bridge too slowly to see. But an error that the iteration
//! cannot remove is one that remembers the start. So runs from independent random starts go side by side, and the
//! answer is accepted only when they agree in every state and have stopped changing.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::aggregation::Hierarchy;
use super::chain::Chain;
use super::level::{Direction, Lanes, Level, RUNS};
use super::report;
use crate::{Control, Graph, Result, Wide};

/// The relative difference within which the runs must agree.
const TOLERANCE: f64 = 1e-11;
/// An estimate this good shows which flows are strong.
const ROUGH: f64 = 1e-2;
/// Plain sweeps are judged in batches of this many, and given up when `PLAIN_PATIENCE` batches fail to halve the gap.
const BATCH: usize = 3;
const PLAIN_PATIENCE: usize = 4;
/// The cycles in which a choice of groups must halve the gap.
const CYCLE_PATIENCE: usize = 25;
/// How many choices of groups are tried.
const ATTEMPTS: usize = 5;
/// Flows this far above underflow have all their digits, and dwarf those that have not.
const SAFE_FLOW: f64 = 1e-280;

/// The unknowns are the flows through the states, so a random start gives every state a like share of the mass.
pub struct Iteration<'a> {
    control: &'a Control<'a>,
    level: Level<f64>,
    exit_rates: Vec<Wide>,
    flows: Vec<Lanes>,
    random: Xoshiro256PlusPlus,
}

impl<'a> Iteration<'a> {
    pub fn new(chain: &Chain, control: &'a Control<'a>) -> Self {
        let moves = || chain.moves.origins.iter().map(|&origin| origin as usize).zip(&chain.rates);
        let mut exit_rates = vec![Wide::ZERO; chain.len()];
        moves().for_each(|(origin, &rate)| exit_rates[origin] = exit_rates[origin] + rate);
        let rates: Vec<f64> = moves().map(|(origin, &rate)| (rate / exit_rates[origin]).to_f64()).collect();
        // These are 1 but for rounding, which at a hub would act as a leak. Kahan's summation finds them to the last bit.
        let mut sums = vec![(0.0, 0.0); chain.len()];
        for (&origin, rate) in chain.moves.origins.iter().zip(&rates) {
            let (sum, excess) = sums[origin as usize];
            let term = rate - excess;
            sums[origin as usize] = (sum + term, ((sum + term) - sum) - term);
        }
        Self {
            control,
            level: Level { moves: chain.moves.clone(), rates, exits: sums.into_iter().map(|sum| sum.0).collect() },
            exit_rates,
            flows: vec![Lanes::from(1.0); chain.len()],
            random: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }

    /// The stationary distribution up to a factor, if sweeps alone find it quickly.
    pub fn plain(&mut self) -> Result<Option<Vec<Wide>>> {
        self.scatter();
        let control = self.control;
        let agreed = self.converge(TOLERANCE, PLAIN_PATIENCE, |level, flows| {
            (0..BATCH).try_for_each(|_| level.sweep(flows, Direction::Down, control))
        })?;
        if agreed { self.answer() } else { Ok(None) }
    }

    /// Like [`Self::plain`], but turns to aggregation where sweeps are slow.
    pub fn with_aggregation(&mut self) -> Result<Option<Vec<Wide>>> {
        if let Some(masses) = self.plain()? {
            return Ok(Some(masses));
        }
        let control = self.control;
        self.flows.fill(Lanes::from(1.0));
        self.level.relax(&mut self.flows, 4, control)?;
        // The first groups come from a poor estimate, and serve only to find a better one.
        for attempt in 0..ATTEMPTS {
            if self.gap(&self.first_run()).is_nan() {
                break;
            }
            let mut hierarchy = Hierarchy::new(&self.level, &self.flows, &mut self.random, control)?;
            if attempt > 0 {
                self.scatter();
                self.level.relax(&mut self.flows, 2, control)?;
            }
            let goal = if attempt > 0 { TOLERANCE } else { ROUGH };
            let agreed = self.converge(goal, CYCLE_PATIENCE, |level, flows| {
                hierarchy.cycle(level, flows, control)?;
                normalise(flows);
                Ok(())
            })?;
            if agreed && attempt > 0 {
                return self.answer();
            }
            self.flows.iter_mut().for_each(|flow| *flow = flow.0[0].into());
        }
        Ok(None)
    }

    /// Multiplies each flow by a random factor. Its tail is heavy, or the factors would average out over a large part.
    fn scatter(&mut self) {
        for flow in &mut self.flows {
            *flow = *flow / Lanes(std::array::from_fn(|_| 1.0 - self.random.random::<f64>()));
        }
    }

    /// Repeats `improve` until the gap is within `goal`, or until `patience` rounds have failed to halve it.
    fn converge(
        &mut self,
        goal: f64,
        patience: usize,
        mut improve: impl FnMut(&Level<f64>, &mut [Lanes]) -> Result<()>,
    ) -> Result<bool> {
        let (mut record, mut waited) = (f64::INFINITY, 0);
        while waited < patience {
            let before = self.first_run();
            improve(&self.level, &mut self.flows)?;
            let gap = self.gap(&before);
            if gap <= goal || gap.is_nan() {
                return Ok(gap <= goal);
            }
            report(self.control, gap.ln() / TOLERANCE.ln());
            (record, waited) = if gap < record / 2.0 { (gap, 0) } else { (record, waited + 1) };
        }
        Ok(false)
    }

    fn first_run(&self) -> Vec<f64> {
        self.flows.iter().map(|flow| flow.0[0]).collect()
    }

    /// How far the first run is from the others and from `before`, as ln(largest ratio / smallest ratio) over the
    /// states. NaN if a flow has left the range of `f64`.
    fn gap(&self, before: &[f64]) -> f64 {
        let (mut least, mut most, mut in_range) = ([f64::INFINITY; RUNS], [0.0f64; RUNS], true);
        for (flow, &before) in self.flows.iter().zip(before) {
            in_range &= flow.0.iter().all(|flow| flow.is_normal());
            let mut others = *flow;
            others.0[0] = before;
            for (run, ratio) in (others / flow.0[0]).0.into_iter().enumerate() {
                (least[run], most[run]) = (least[run].min(ratio), most[run].max(ratio));
            }
        }
        if in_range { (0..RUNS).map(|run| most[run].ln() - least[run].ln()).fold(0.0, f64::max) } else { f64::NAN }
    }

    /// The masses of the first run, unless some part hangs on flows that underflow has blurred.
    fn answer(&mut self) -> Result<Option<Vec<Wide>>> {
        normalise(&mut self.flows);
        let (flows, Level { moves, rates, .. }) = (self.first_run(), &self.level);
        let least = |values: &[f64]| values.iter().copied().fold(f64::INFINITY, f64::min);
        if least(&flows) * least(rates) < SAFE_FLOW {
            let safe = moves.iter().filter(|&(number, from, _)| flows[from] * rates[number] >= SAFE_FLOW);
            let edges: Vec<_> = safe.map(|(_, from, to)| (from as u32, to as u32)).collect();
            if Graph::from_edges(flows.len(), &edges)?.components().count() > 1 {
                return Ok(None);
            }
        }
        Ok(Some(flows.into_iter().zip(&self.exit_rates).map(|(flow, &rate)| Wide::from(flow) / rate).collect()))
    }
}

/// Scales each run to a total of 1.
fn normalise(flows: &mut [Lanes]) {
    let total = flows.iter().fold(Lanes::from(0.0), |sum, &flow| sum + flow);
    flows.iter_mut().for_each(|flow| *flow = *flow / total);
}
