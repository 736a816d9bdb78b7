//! Gives the registers their initial values by a reset.

use adder_base::{Error, Result};

use super::cells::Register;
use super::json::{Module, Wire};
use super::script::is_identifier;
use crate::circuit::Direction;

/// Has every register with an initial value take that while the input `port` is 1, or 0 for `!port`.
pub fn add(module: &mut Module, port: &str) -> Result<()> {
    let (name, is_low) = port.strip_prefix('!').map_or((port, false), |name| (name, true));
    let refuse = |why: &str| Err(Error::about("reset", format!("is {name:?}, which {why}")));
    let signal = match module.ports.get(name) {
        Some(wire) if wire.direction == Direction::Input && wire.bits.len() == 1 => wire.bits[0],
        Some(_) => return refuse("is a port, but no input of one bit"),
        None if !is_identifier(name) => return refuse("is no plain identifier"),
        None => {
            let wire = Wire { direction: Direction::Input, bits: vec![module.fresh()], ..Wire::default() };
            module.ports.insert(name.to_string(), wire.clone());
            let inner = module.netnames.insert(name.to_string(), wire.clone());
            module.netnames.extend(inner.map(|inner| (format!("{name}_inner"), inner)));
            wire.bits[0]
        }
    };
    let (acts, initial) = (if is_low { module.gate("$_NOT_", &[signal]) } else { signal }, module.initial_values());
    let registers = module.cells.iter().filter_map(|(name, cell)| Some((name.clone(), Register::of(cell)?)));
    for (name, register) in registers.filter(|(_, own)| initial.contains_key(&own.output)).collect::<Vec<_>>() {
        let latch = register.is_latch.then_some(("E", register.clock.0, !register.clock.1));
        for (pin, before, value) in [("D", register.data, initial[&register.output])].into_iter().chain(latch) {
            let chosen = module.gate("$_MUX_", &[before, value.into(), acts]);
            module.rewire(&name, pin, 0, chosen);
        }
    }
    Ok(())
}
