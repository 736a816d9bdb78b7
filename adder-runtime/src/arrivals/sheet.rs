//! Collects the time of each bit, and finds what is missing or given twice.

use std::collections::{BTreeMap, BTreeSet};

use super::numbers::pin_bit;
use super::{Convert, Fault, Ratio, Role, Wanted};
use crate::base::error::quoted;
use crate::base::limits::MAX_LIST;

pub(super) struct Sheet<'a> {
    pub wanted: &'a [Wanted],
    /// Whether the file says, or its format implies, that times are no counts of gates.
    pub is_in_ns: bool,
    /// A line that names a unit below ns, which puts bare times in doubt.
    pub smaller_unit: Option<usize>,
    /// How this kind of file comes to have too few bits, or one twice.
    pub advice: &'static str,
    /// For each operand, the first pin that was read with brackets, and the first without.
    spellings: Vec<[Option<String>; 2]>,
    /// For each operand, the time and the line of each bit.
    times: Vec<BTreeMap<usize, (Ratio, usize)>>,
    /// A few ports that the file has and no operand is, to suggest where one is missing.
    others: BTreeSet<String>,
}

impl<'a> Sheet<'a> {
    pub fn new(wanted: &'a [Wanted]) -> Self {
        Self {
            wanted,
            is_in_ns: false,
            smaller_unit: None,
            advice: "",
            spellings: vec![Default::default(); wanted.len()],
            times: vec![BTreeMap::new(); wanted.len()],
            others: BTreeSet::new(),
        }
    }

    /// The operands that take times which name none.
    pub fn sharing(&self) -> Vec<usize> {
        (0..self.wanted.len()).filter(|&operand| self.wanted[operand].role == Role::Operand).collect()
    }

    /// Refuses a bit that the operand does not have.
    pub fn check_bit(&self, operand: usize, bit: usize, line: usize) -> Result<(), Fault> {
        let Wanted { name, width, .. } = &self.wanted[operand];
        match width {
            Some(width) if bit >= *width => {
                Err(Fault::at(line, format!("bit {bit} of {name} is past its width of {width}")).of_bit(bit))
            }
            _ if bit >= MAX_LIST => {
                Err(Fault::at(line, format!("bit {bit} of {name} is past the widest adder")).of_bit(bit))
            }
            _ => Ok(()),
        }
    }

    pub fn set(&mut self, operand: usize, bit: usize, time: Ratio, line: usize) -> Result<(), Fault> {
        self.check_bit(operand, bit, line)?;
        let Some((_, first)) = self.times[operand].insert(bit, (time, line)) else { return Ok(()) };
        Err(Fault::at(
            line,
            format!("bit {bit} of {} is given twice, first on line {first}{}", self.wanted[operand].name, self.advice),
        )
        .of_bit(bit))
    }

    /// The operands and bits that a pin is. A pin that is none is remembered for a hint.
    pub fn pin(&mut self, pin: &str, line: usize) -> Result<Vec<(usize, usize)>, Fault> {
        // A register's data pin stands for the register.
        let register = pin.rsplit_once('/').map(|(register, _)| register);
        let mut bits = Vec::new();
        for (operand, wanted) in self.wanted.iter().enumerate() {
            let Some(bit) = [pin].into_iter().chain(register).find_map(|pin| pin_bit(pin, &wanted.name)) else {
                continue;
            };
            let has_brackets = pin.get(wanted.name.len()..).is_some_and(|rest| rest.contains(['[', '(', '<']));
            self.spellings[operand][usize::from(has_brackets)].get_or_insert_with(|| quoted(pin));
            if let [Some(bare), Some(bracketed)] = &self.spellings[operand] {
                return Err(Fault::at(
                    line,
                    format!("{bracketed} and {bare} may or may not be one port; spell its pins alike"),
                ));
            }
            bits.push((operand, bit));
        }
        if bits.is_empty() {
            self.note_other(pin);
        }
        Ok(bits)
    }

    pub fn note_other(&mut self, pin: &str) {
        const SHOWN: usize = 8;
        let stem = pin.split(['[', '\\']).next().unwrap_or(pin);
        let is_wanted = self.wanted.iter().any(|wanted| wanted.name.eq_ignore_ascii_case(stem));
        if self.others.len() < SHOWN {
            self.others.insert(quoted(if is_wanted { pin } else { stem }));
        }
    }

    pub fn finish(self, convert: Convert) -> Result<Vec<Vec<f64>>, Fault> {
        let operand = |(wanted, times): (&Wanted, &BTreeMap<usize, (Ratio, usize)>)| {
            let name = &wanted.name;
            let Some((&last, &(_, last_line))) = times.last_key_value() else {
                if wanted.role == Role::Wire {
                    return Ok(Vec::new());
                }
                let others: Vec<&str> = self.others.iter().map(String::as_str).collect();
                let hint = format!("; it has {}, and `ports` names the operands", others.join(", "));
                return Err(Fault::new(format!(
                    "has no times for {name}{}",
                    if others.is_empty() { "" } else { &hint }
                )));
            };
            let time = |bit: usize| {
                let Some(&(time, line)) = times.get(&bit) else {
                    let (line, seen) =
                        times.range(bit..).next().map_or((last_line, last), |(&next, &(_, line))| (line, next));
                    return Err(Fault::at(
                        line,
                        format!("bit {seen} of {name} is here, but bit {bit} has no time{}", self.advice),
                    )
                    .of_bit(bit));
                };
                convert(time).map_err(|why| Fault::at(line, format!("bit {bit} of {name} {why}")).of_bit(bit))
            };
            (0..wanted.width.unwrap_or(last + 1)).map(time).collect()
        };
        self.wanted.iter().zip(&self.times).map(operand).collect()
    }
}
