//! Which bit of a port a pin is: the port's own, or the data pin of the register of its name.

/// What a register's pin is for. The better stands for the register.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Purpose {
    Control,
    Unknown,
    /// Its data input or output, or the port itself.
    #[default]
    Data,
}

const DATA: [&str; 10] = ["D", "DI", "DIN", "DATA", "DATAIN", "D_IN", "NEXT_STATE", "Q", "QN", "Q_N"];
/// Clocks, sets, resets, enables and scan pins, as libraries name them, less any `N` or `B` for an active low.
const CONTROL: [&str; 30] = [
    "C", "CK", "CP", "G", "R", "S", "RS", "CD", "SD", "RD", "CL", "PR", "PRE", "E", "EN", "DE", "CE", "SE", "SI",
    "SCD", "SCE", "TE", "TI", "SM", "SS", "SR", "GATE", "SLEEP", "RET", "LOAD",
];
const CONTROL_PARTS: [&str; 9] = ["CLK", "CLOCK", "SET", "RST", "CLR", "CLEAR", "ENA", "SCAN", "TEST"];

fn purpose(pin: &str) -> Purpose {
    let pin = pin.to_ascii_uppercase();
    let active = pin.strip_suffix(['N', 'B']).map(|stem| stem.trim_end_matches('_'));
    let is_control = [pin.as_str()].into_iter().chain(active).any(|name| CONTROL.contains(&name));
    match DATA.contains(&pin.as_str()) {
        true => Purpose::Data,
        false if is_control || CONTROL_PARTS.iter().any(|part| pin.contains(part)) => Purpose::Control,
        false => Purpose::Unknown,
    }
}

/// The bit of the port `name` that `pin` is: `a[3]`, `a\[3\]`, `a(3)`, `a<3>`, `a_3` or `a3`,
/// in any letter case. `a` alone is bit 0.
pub(super) fn pin_bit(pin: &str, name: &str) -> Option<usize> {
    let pin = pin.replace('\\', "");
    let rest = pin.split_at_checked(name.len()).filter(|(head, _)| head.eq_ignore_ascii_case(name))?.1.trim();
    let enclosed = |marks: &str| rest.strip_prefix(&marks[..1])?.strip_suffix(&marks[1..]);
    let digits = ["[]", "()", "<>", "__", "_"].into_iter().find_map(enclosed).unwrap_or(rest).trim();
    let is_number = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
    if rest.is_empty() { Some(0) } else { is_number.then(|| digits.parse().unwrap_or(usize::MAX)) }
}

/// The same for a register's pin too. Yosys calls the register of `x[3]` `x[3]$_DFF_P_`,
/// and other tools `x_reg[3]` or `x_reg_3_`.
pub(super) fn bit_of(pin: &str, name: &str) -> Option<(usize, Purpose)> {
    if let Some(bit) = pin_bit(pin, name) {
        return Some((bit, Purpose::Data));
    }
    let (register, own) = pin.rsplit_once('/')?;
    let plain = register.rsplit_once('$').map(|(plain, _)| plain);
    let bit = [register].into_iter().chain(plain).find_map(|register| {
        let unmarked = register.trim_end().strip_suffix("_reg").and_then(|unmarked| pin_bit(unmarked, name));
        pin_bit(register, name).or_else(|| pin_bit(register, &format!("{name}_reg"))).or(unmarked)
    })?;
    Some((bit, purpose(own)))
}
