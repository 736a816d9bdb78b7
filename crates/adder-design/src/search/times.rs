//! What a search has shown of the times at the borders between glue and datapaths.

use adder_cells::{Annealer, NetTimes};

use super::compose::{Composed, PartTimes};
use crate::frame::Frame;
use crate::lift::Part;

/// ABC's delays know nothing of fan-out, so it gets this share of the time that there is.
const TIME_FOR_ABC: f64 = 0.8;
/// In gates. More is as good as no deadline.
const MAX_GATES: f64 = 1e4;
/// In gates, the least that a datapath is taken to last, though its last input may go nearly straight through.
const MIN_DELAY: f64 = 4.0;

#[derive(Clone)]
pub struct Times {
    /// The starts and then the datapaths' outputs; the ends and then their inputs.
    glue_inputs: Vec<NetTimes>,
    glue_outputs: Vec<NetTimes>,
    /// When the paths should end.
    pub end: f64,
}

fn last(nets: &[NetTimes], of: impl Fn(&NetTimes) -> f64) -> f64 {
    nets.iter().map(of).fold(f64::MIN, f64::max)
}

fn tail(net: &NetTimes) -> f64 {
    net.end - net.arrival
}

impl Times {
    pub fn new(annealer: &mut Annealer, composed: &Composed, end: f64) -> Self {
        let [glue_inputs, glue_outputs] = composed.borders.each_ref().map(|nets| {
            // A signal that a larger cell has swallowed is taken to be like the bit before it.
            let known = |before: &mut NetTimes, own: Option<NetTimes>| {
                *before = own.unwrap_or(*before);
                Some(*before)
            };
            annealer.times(nets).into_iter().scan(NetTimes::default(), known).collect()
        });
        Self { glue_inputs, glue_outputs, end }
    }

    /// The glue's arrival times and deadlines, in gates of `unit` ns.
    pub fn of_glue(&self, unit: f64) -> [Vec<f64>; 2] {
        let gates = |ns: f64| (ns / unit).clamp(0.0, MAX_GATES);
        let required = |own: &NetTimes| gates(TIME_FOR_ABC * (self.end - tail(own)));
        let arrivals = self.glue_inputs.iter().map(|own| gates(own.arrival)).collect();
        [arrivals, self.glue_outputs.iter().map(required).collect()]
    }

    /// For each datapath, its inputs and its outputs.
    fn borders(&self, frame: &Frame, parts: &[Part]) -> Vec<[&[NetTimes]; 2]> {
        let (mut inputs, mut outputs) =
            (&self.glue_outputs[frame.ends.len()..], &self.glue_inputs[frame.starts.len()..]);
        let own =
            |part: &Part| Some([inputs.split_off(..part.inputs.len())?, outputs.split_off(..part.outputs.len())?]);
        parts.iter().filter_map(own).collect()
    }

    /// A relaxed circuit has used its slack up, so that comes from the `fastest`. All logic on a path
    /// gets the same part of it, and a datapath's structure gets `share` of its own.
    pub fn of_parts(&self, fastest: &Times, frame: &Frame, parts: &[Part], share: f64, unit: f64) -> Vec<PartTimes> {
        let part = |([inputs, outputs], fast): ([&[NetTimes]; 2], [&[NetTimes]; 2])| {
            let shortest = (-last(outputs, |own| -tail(own))).max(last(outputs, tail) - self.end);
            let delay = (last(fast[1], |own| own.arrival) - last(fast[0], |own| own.arrival)).max(MIN_DELAY * unit);
            let slack = (share * delay / unit * (fastest.end / last(fast[1], |own| own.end).max(unit) - 1.0)).round();
            PartTimes {
                arrivals: inputs.iter().map(|own| own.arrival.max(0.0)).collect(),
                leads: outputs.iter().map(|own| (tail(own) - shortest).max(0.0)).collect(),
                slack: (slack >= 1.0).then_some(slack.min(MAX_GATES) as u32),
            }
        };
        self.borders(frame, parts).into_iter().zip(fastest.borders(frame, parts)).map(part).collect()
    }
}
