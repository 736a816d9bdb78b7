//! Finds the gate that exists already with the same kind and inputs.

use rustc_hash::FxHashMap;

use super::gate::{Gate, Net};
use super::graph::Netlist;

/// A full adder's operand has two readers, and perhaps an inverter.
const LISTED: usize = 3;

/// Most gates are listed at their later input. That is near in memory, as a hash table's entry is
/// not, and it is quick in the macro's unoptimised build too.
#[derive(Clone, Default)]
pub(super) struct Known {
    /// For each net; 0 is a free place.
    readers: Vec<[u32; LISTED]>,
    /// The rest, by the gate with its earlier net first.
    unlisted: FxHashMap<Gate, Net>,
}

/// The gate with its earlier net first, and its later net.
#[inline(always)]
fn ordered(gate: Gate) -> (Gate, Net) {
    match gate {
        Gate::And(x, y) if x.0 > y.0 => (Gate::And(y, x), x),
        Gate::Or(x, y) if x.0 > y.0 => (Gate::Or(y, x), x),
        Gate::Xor(x, y) if x.0 > y.0 => (Gate::Xor(y, x), x),
        Gate::And(_, later) | Gate::Or(_, later) | Gate::Xor(_, later) => (gate, later),
        Gate::Not(only) | Gate::Repeater(only) | Gate::Register(only) => (gate, only),
    }
}

impl Known {
    /// The gate's net, or else the free place in its list, if there is one.
    fn search(&self, netlist: &Netlist, gate: Gate) -> Result<Net, Option<usize>> {
        let (key, later) = ordered(gate);
        let Some(readers) = self.readers.as_slice().get(later.index()) else { return Err(Some(0)) };
        let mut place = 0;
        while place < LISTED {
            match netlist.driver(Net(readers[place])) {
                None => return Err(Some(place)),
                Some(reader) if ordered(reader).0 == key => return Ok(Net(readers[place])),
                Some(_) => place += 1,
            }
        }
        self.unlisted.get(&key).copied().ok_or(None)
    }

    pub fn find(&self, netlist: &Netlist, gate: Gate) -> Option<Net> {
        self.search(netlist, gate).ok()
    }

    pub fn find_or_add(&mut self, netlist: &mut Netlist, gate: Gate) -> Net {
        self.search(netlist, gate).unwrap_or_else(|free| {
            let (net, (key, later)) = (netlist.push(gate), ordered(gate));
            if self.readers.len() <= later.index() {
                self.readers.resize(2 * net.index(), [0; LISTED]);
            }
            match free {
                Some(place) => self.readers[later.index()][place] = net.0,
                None => drop(self.unlisted.insert(key, net)),
            }
            net
        })
    }
}
