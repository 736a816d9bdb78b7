//! Collects the time of each bit, and finds what is missing or given twice.

use std::collections::BTreeSet;

use adder_base::{Fault, MAX_LIST, Message, Remarks, message, option, quoted};

use super::pins::{Purpose, bit_of};
use super::request::{Convert, Role, Scale, Wanted};

/// One bit of one operand, as a row of the file names it.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub operand: usize,
    pub bit: usize,
    purpose: Purpose,
}

impl Site {
    pub fn new(operand: usize, bit: usize) -> Self {
        Self { operand, bit, purpose: Purpose::Data }
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// In the unit of the circuit.
    time: f64,
    /// 0 where the bit has no time yet.
    line: u32,
    purpose: Purpose,
}

pub(super) struct Sheet<'a> {
    pub wanted: &'a [Wanted],
    pub scale: Scale,
    convert: Convert<'a>,
    /// Whether the file says, or its format implies, that times are no counts of gates.
    pub is_in_ns: bool,
    /// In a timer's report a bit may have several rows, of which the latest counts.
    pub is_report: bool,
    pub remarks: Remarks,
    /// For each operand, the first pin that was read with brackets, and the first without.
    spellings: Vec<[Option<String>; 2]>,
    entries: Vec<Vec<Entry>>,
    /// The first time that the circuit does not take. A wrong unit, which shows later, may explain it.
    refusal: Option<Fault>,
    /// A few ports that the file has and no operand is, to suggest where one is missing.
    others: BTreeSet<String>,
    /// The first pin of an operand's register that is not known to be its data, for each purpose.
    doubtful: [Option<String>; 2],
}

impl<'a> Sheet<'a> {
    pub fn new(wanted: &'a [Wanted], scale: Scale, convert: Convert<'a>) -> Self {
        let (is_in_ns, is_report, remarks, refusal, others, doubtful) = Default::default();
        let (spellings, entries) = (vec![Default::default(); wanted.len()], vec![Vec::new(); wanted.len()]);
        Self { wanted, scale, convert, is_in_ns, is_report, remarks, spellings, entries, refusal, others, doubtful }
    }

    /// The ns that a timer's numbers count.
    pub fn file_ns(&self) -> f64 {
        if let Scale::Nanoseconds(ns) = self.scale { ns } else { 1.0 }
    }

    pub fn set(&mut self, Site { operand, bit, purpose }: Site, time: f64, line: usize) -> Result<(), Fault> {
        let Wanted { name, width, .. } = &self.wanted[operand];
        let fault = |complaint: Message| Fault::at(line, message!("bit {bit} of {name} {}", complaint)).of_bit(bit);
        match width {
            Some(width) if bit >= *width => return Err(fault(format!("is past its width of {width}").into())),
            _ if bit >= MAX_LIST => return Err(fault("is past the widest adder".into())),
            _ => {}
        }
        let time = (self.convert)(time).unwrap_or_else(|why| {
            self.refusal.get_or_insert_with(|| fault(why));
            0.0
        });
        let entries = &mut self.entries[operand];
        entries.resize(entries.len().max(bit + 1), Entry::default());
        let old = entries[bit];
        if old.line > 0 && old.purpose == purpose && !self.is_report {
            return Err(fault(format!("is given twice, first on line {}", old.line).into()));
        }
        if old.line == 0 || (purpose, time) > (old.purpose, old.time) {
            entries[bit] = Entry { time, line: line.max(1) as u32, purpose };
        }
        Ok(())
    }

    /// The bits that a pin is. A pin that is none is remembered for a hint.
    pub fn pin(&mut self, pin: &str, line: usize) -> Result<Vec<Site>, Fault> {
        let mut sites = Vec::new();
        for (operand, wanted) in self.wanted.iter().enumerate() {
            let Some((bit, purpose)) = bit_of(pin, &wanted.name) else { continue };
            if purpose != Purpose::Data {
                self.doubtful[purpose as usize].get_or_insert_with(|| quoted(pin));
            }
            if purpose == Purpose::Control {
                return Ok(Vec::new());
            }
            let has_brackets = pin.get(wanted.name.len()..).is_some_and(|rest| rest.contains(['[', '(', '<']));
            self.spellings[operand][usize::from(has_brackets)].get_or_insert_with(|| quoted(pin));
            if let [Some(bare), Some(bracketed)] = &self.spellings[operand] {
                let why = format!("{bracketed} and {bare} may or may not be one port; spell its pins alike");
                return Err(Fault::at(line, why));
            }
            sites.push(Site { operand, bit, purpose });
        }
        if sites.is_empty() {
            self.note_other(pin);
        }
        Ok(sites)
    }

    pub fn note_other(&mut self, pin: &str) {
        const SHOWN: usize = 8;
        let stem = pin.split(['[', '\\']).next().unwrap_or(pin);
        if self.others.len() < SHOWN {
            let is_wanted = self.wanted.iter().any(|wanted| wanted.name.eq_ignore_ascii_case(stem));
            self.others.insert(quoted(if is_wanted { pin } else { stem }));
        }
    }

    fn times(&self, wanted: &Wanted, entries: &[Entry]) -> Result<Vec<f64>, Fault> {
        let control = self.doubtful[Purpose::Control as usize].as_ref().map(|pin| format!("; {pin} is no data pin"));
        let (name, control) = (&wanted.name, control.unwrap_or_default());
        if entries.is_empty() && wanted.role != Role::Wire {
            let others = Vec::from_iter(self.others.iter().map(String::as_str)).join(", ");
            let hint =
                (!others.is_empty()).then(|| message!("; it has {others}, and {} names the operands", option("ports")));
            return Err(Fault::new(message!("has no times for {name}{control}{}", hint.unwrap_or_default())));
        }
        let width = wanted.width.filter(|_| !entries.is_empty()).unwrap_or(entries.len());
        let Some(bit) = (0..width).find(|&bit| entries.get(bit).is_none_or(|entry| entry.line == 0)) else {
            return Ok(entries.iter().map(|entry| entry.time).collect());
        };
        let seen = (bit..entries.len()).find(|&next| entries[next].line > 0).unwrap_or(entries.len() - 1);
        let advice = if self.is_report { "; the report needs a large -group_count, or -max_paths" } else { "" };
        let complaint = format!("bit {seen} of {name} is here, but bit {bit} has no time{advice}{control}");
        Err(Fault::at(entries[seen].line as usize, complaint).of_bit(bit))
    }

    pub fn finish(mut self) -> Result<(Vec<Vec<f64>>, Remarks), Fault> {
        if self.is_in_ns && !matches!(self.scale, Scale::Nanoseconds(_)) {
            return Err(Fault::new(message!(
                "its times are in ns, not in gates; give the ns of one gate as {}",
                option("gate_delay")
            )));
        }
        self.refusal.take().map_or(Ok(()), Err)?;
        let lists = self.wanted.iter().zip(&self.entries).map(|(wanted, entries)| self.times(wanted, entries));
        let lists = lists.collect::<Result<_, _>>()?;
        let is_guessed = self.entries.iter().flatten().any(|entry| entry.purpose == Purpose::Unknown);
        if let Some(pin) = self.doubtful[Purpose::Unknown as usize].as_ref().filter(|_| is_guessed) {
            self.remarks.warn(format!("a pin such as {pin} is taken for its register's data pin"));
        }
        Ok((lists, self.remarks))
    }
}
