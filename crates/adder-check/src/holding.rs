//! Proves that the cells of a pipeline hold its registers while `enable` is 0.

use adder_ir::{Clocking, Instance, Net, Netlist};

use crate::finding::{Checked, Finding, ensure};
use crate::proof::{Link, Proof};

/// One output of one cell.
pub struct Lookup<'a> {
    /// For a register, this is its next output.
    rows: &'a [bool],
    inputs: &'a [Net],
    output: usize,
    is_register: bool,
}

/// What is known of a net for one value of `enable`.
#[derive(Clone, Copy)]
struct Known {
    /// The net that it repeats; none for a constant.
    source: Option<usize>,
    /// Its value while that is 0.
    at_zero: bool,
    /// Whether it rests on a net that only a later cell drives.
    looks_ahead: bool,
}

/// Each register keeps its value while `enable` is 0, and no output reads `enable` but through a
/// register. While it is 1, nothing that counts reads a later cell, so the cells may be read in order.
pub fn prove_holding(netlist: &Netlist) -> Checked<Proof> {
    let Some(enable) = netlist.control(Clocking::ENABLE).map(Net::index) else { return Ok(Proof::default()) };
    let (nets, mut cells) = (netlist.net_count(), Vec::new());
    for Instance { cell, inputs, outputs } in netlist.instances().iter() {
        let (cell, is_register) = (&netlist.cell_types()[*cell], netlist.cell_types()[*cell].clock.is_some());
        cells.extend(cell.outputs.iter().zip(outputs).map(|((_, rows), net)| Lookup {
            rows,
            inputs,
            output: net.index(),
            is_register,
        }));
    }
    let mut reads_enable: Vec<bool> = (0..nets).map(|net| net == enable).collect();
    for cell in cells.iter().filter(|cell| !cell.is_register) {
        reads_enable[cell.output] = cell.inputs.iter().any(|&net| reads_enable[net.index()]);
    }
    for is_enabled in [false, true] {
        let own = |net: usize, looks_ahead: bool| Known { source: Some(net), at_zero: false, looks_ahead };
        let mut known: Vec<Known> = (0..nets).map(|net| own(net, false)).collect();
        cells.iter().for_each(|cell| known[cell.output].looks_ahead = true);
        known[enable] = Known { source: None, at_zero: is_enabled, looks_ahead: false };
        for cell in &cells {
            let next = through(cell, &known);
            let keeps = next.source == Some(cell.output) && !next.at_zero && varying(cell, &known).len() == 1;
            ensure(!cell.is_register || if is_enabled { !next.looks_ahead } else { keeps }, Finding::DoesNotHold)?;
            known[cell.output] = if cell.is_register { own(cell.output, false) } else { next };
        }
        ensure(
            netlist.output_nets().map(Net::index).all(|net| !reads_enable[net] && !known[net].looks_ahead),
            Finding::DoesNotHold,
        )?;
    }
    Ok(Proof::of(Link::Holding))
}

/// The pins that can change a cell's output, given its constant ones.
fn varying(cell: &Lookup, known: &[Known]) -> Vec<usize> {
    let pins = || cell.inputs.iter().map(|net| known[net.index()]).enumerate();
    let can_be = |row: &usize| pins().all(|(pin, net)| net.source.is_some() || net.at_zero == (row >> pin & 1 == 1));
    let matters =
        |pin: usize| (0..cell.rows.len()).filter(can_be).any(|row| cell.rows[row] != cell.rows[row ^ 1 << pin]);
    pins().filter(|&(pin, net)| net.source.is_some() && matters(pin)).map(|(pin, _)| pin).collect()
}

fn through(cell: &Lookup, known: &[Known]) -> Known {
    let row: usize =
        cell.inputs.iter().enumerate().map(|(pin, &net)| usize::from(known[net.index()].at_zero) << pin).sum();
    let varying: Vec<Known> = varying(cell, known).into_iter().map(|pin| known[cell.inputs[pin].index()]).collect();
    let looks_ahead = varying.iter().any(|net| net.looks_ahead);
    match varying[..] {
        [] | [_] => Known { source: varying.first().and_then(|net| net.source), at_zero: cell.rows[row], looks_ahead },
        _ => Known { source: Some(cell.output), at_zero: false, looks_ahead },
    }
}
