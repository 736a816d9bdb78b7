//! Reads what mapping needs from a Liberty file, in ns, pF and kΩ.

mod cell;
mod files;
mod formula;
mod numbers;
mod state;
mod syntax;
mod tables;
mod terminals;

pub(crate) use files::Text;

use std::collections::BTreeMap;

use adder_base::{Units, quoted};

use self::numbers::Variables;
use self::syntax::{Mistake, Statement};
use super::{Library, Thresholds, Tree, WireLoad};

/// Liberty's own defaults, in percent of the swing.
const DEFAULT_LOW: f64 = 20.0;
const DEFAULT_HIGH: f64 = 80.0;
/// The values of all tables: so many, and one for each byte of the file. A table is put on the
/// axes of all in its cell, which could make a small file very large.
const FREE_VALUES: usize = 1 << 22;

/// Blocks have so many of their own. Past that they are left out, since most designs need none.
const BLOCK_VALUES: usize = 1 << 23;

struct Reader<'a> {
    /// The library's own attributes.
    attributes: BTreeMap<&'a str, &'a Statement<'a>>,
    templates: BTreeMap<&'a str, &'a Statement<'a>>,
    bus_types: BTreeMap<&'a str, &'a Statement<'a>>,
    /// For each `scaling_factors` group, and with no name for the library: its attributes.
    factors: BTreeMap<Option<&'a str>, BTreeMap<&'a str, &'a Statement<'a>>>,
    variables: Variables<'a>,
    units: Units,
    /// By how much the process, the voltage and the temperature differ from those of the tables.
    drift: [f64; 3],
    values_left: std::cell::Cell<usize>,
}

fn attributes<'a>(group: &'a Statement<'a>) -> BTreeMap<&'a str, &'a Statement<'a>> {
    group.children.iter().map(|child| (child.name, child)).collect()
}

fn groups<'a>(library: &'a Statement<'a>, kind: &str) -> BTreeMap<&'a str, &'a Statement<'a>> {
    library.all(kind).map(|group| (group.value(), group)).collect()
}

pub(super) fn read(text: &Text) -> Result<Library, Mistake> {
    let library = syntax::parse(&text.text)?;
    if let Some(model) = library.child("delay_model").filter(|model| model.value() != "table_lookup") {
        return Err(model.fault(format!("is {}, but only table_lookup is supported", quoted(model.value()))));
    }
    let units = Units {
        ns: unit(library.child("time_unit"), &[("fs", 1e-6), ("ps", 1e-3), ("ns", 1.0), ("us", 1e3)])?.unwrap_or(1.0),
        pf: unit(library.child("capacitive_load_unit"), &[("ff", 1e-3), ("pf", 1.0), ("nf", 1e3)])?.unwrap_or(1.0),
        // OpenSTA's default.
        kohm: unit(library.child("pulling_resistance_unit"), &[("kohm", 1.0), ("ohm", 1e-3)])?.unwrap_or(1e-3),
    };
    let factors = groups(&library, "scaling_factors").into_iter().map(|(name, group)| (Some(name), attributes(group)));
    let mut reader = Reader {
        attributes: attributes(&library),
        templates: groups(&library, "lu_table_template"),
        bus_types: groups(&library, "type"),
        factors: factors.chain([(None, attributes(&library))]).collect(),
        variables: Variables::of(&library),
        units,
        drift: [0.0; 3],
        values_left: (FREE_VALUES + text.text.len()).into(),
    };
    let conditions = library
        .text("default_operating_conditions")
        .and_then(|name| groups(&library, "operating_conditions").remove(name));
    for (index, name) in ["process", "voltage", "temperature"].into_iter().enumerate() {
        let stated = conditions.map(|conditions| reader.variables.number(conditions, name)).transpose()?.flatten();
        reader.drift[index] =
            stated.zip(reader.default(&format!("nom_{name}"))?).map_or(0.0, |(stated, nominal)| stated - nominal);
    }

    // The last definition of a cell counts.
    let last = groups(&library, "cell");
    let (mut cells, mut flaws, for_blocks) = (Vec::new(), Vec::new(), BLOCK_VALUES.into());
    for stub in library.all("cell").filter(|stub| std::ptr::eq(*stub, last[stub.value()])) {
        let cell = stub.opened()?;
        let is_block = cell::is_block(&cell);
        let change_accounts = || is_block.then(|| reader.values_left.swap(&for_blocks));
        change_accounts();
        let views = reader.cell(&cell);
        change_accounts();
        match views {
            Ok(views) => cells.extend(views),
            Err(fault) if reader.values_left.get() == 0 => return Err(fault),
            Err(fault) => flaws.push(super::Flaw {
                cell: cell.value().into(),
                is_usable: cell::is_usable(&cell) && !is_block,
                message: text.describe(fault),
            }),
        }
    }
    let mut wire_loads = BTreeMap::new();
    for (name, model) in groups(&library, "wire_load") {
        match reader.wire_load(model, conditions) {
            Ok(model) => drop(wire_loads.insert(name.to_string(), model)),
            Err(fault) if library.text("default_wire_load") == Some(name) => return Err(fault),
            // As a cell with a flaw is.
            Err(_) => {}
        }
    }
    Ok(Library {
        name: library.value().to_string(),
        paths: Vec::new(),
        cells,
        names: last.into_keys().map(String::from).collect(),
        flaws,
        warnings: Vec::new(),
        units,
        wire_load: library.text("default_wire_load").and_then(|name| wire_loads.get(name)).cloned().unwrap_or_default(),
        wire_loads,
        conditions: conditions.map(|group| group.value().to_string()),
        files: text.files(),
        thresholds: reader.thresholds()?,
    })
}

/// `"10ps"` or `(1, ff)`.
fn unit(statement: Option<&Statement>, suffixes: &[(&str, f64)]) -> Result<Option<f64>, Mistake> {
    let Some(statement) = statement else { return Ok(None) };
    let text = statement.values.concat().replace(' ', "").to_ascii_lowercase();
    let scale =
        suffixes.iter().find_map(|(suffix, scale)| Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * scale));
    let scale = scale.filter(|scale| (1e-9..1e9).contains(scale));
    scale.map(Some).ok_or_else(|| statement.fault(format!("is {}, which is no known unit", quoted(&text))))
}

impl Reader<'_> {
    /// A number of the library's own.
    fn default(&self, name: &str) -> Result<Option<f64>, Mistake> {
        self.attributes.get(name).map(|attribute| self.variables.value(attribute)).transpose()
    }

    fn spend(&self, statement: &Statement, values: usize) -> Result<(), Mistake> {
        self.values_left.set(self.values_left.get().saturating_sub(values));
        if self.values_left.get() == 0 {
            Err(statement.fault("makes the library's tables far larger than its file"))
        } else {
            Ok(())
        }
    }

    /// What the operating conditions multiply a `quantity` by, as its `k_` factors say.
    fn factor(&self, cell: Option<&Statement>, quantity: &str) -> Result<f64, Mistake> {
        let own = self.factors.get(&cell.and_then(|cell| cell.text("scaling_factors"))).unwrap_or(&self.factors[&None]);
        let part = |(cause, drift): (&str, f64)| {
            let factor = own.get(format!("k_{cause}_{quantity}").as_str()).map(|factor| self.variables.value(factor));
            Ok(1.0 + drift * factor.transpose()?.unwrap_or(0.0))
        };
        ["process", "volt", "temp"].into_iter().zip(self.drift).filter(|(_, drift)| *drift != 0.0).map(part).product()
    }

    fn thresholds(&self) -> Result<Thresholds, Mistake> {
        let percent = |name: &str, default: f64| self.default(name).map(|value| value.unwrap_or(default) / 100.0);
        // The waveform model needs a threshold on each side of the middle and off the rails, and divides by the derate.
        Ok(Thresholds {
            low: percent("slew_lower_threshold_pct_rise", DEFAULT_LOW)?.clamp(0.01, 0.45),
            high: percent("slew_upper_threshold_pct_rise", DEFAULT_HIGH)?.clamp(0.55, 0.99),
            derate: self.default("slew_derate_from_library")?.unwrap_or(1.0).clamp(0.1, 10.0),
        })
    }

    fn wire_load(&self, model: &Statement, conditions: Option<&Statement>) -> Result<WireLoad, Mistake> {
        let mut lengths = Vec::new();
        for entry in model.all("fanout_length") {
            let [fanout, length, ..] = self.variables.numbers(entry)?[..] else {
                return Err(entry.fault("needs a fan-out and a length"));
            };
            lengths.push((fanout, length));
        }
        lengths.sort_by(|x, y| x.0.total_cmp(&y.0));
        lengths.dedup_by(|x, y| x.0 == y.0);
        let number = |name: &str| self.variables.number(model, name).map(|number| number.unwrap_or(0.0));
        Ok(WireLoad {
            capacitance: number("capacitance")? * self.units.pf * self.factor(None, "wire_cap")?,
            resistance: number("resistance")? * self.units.kohm * self.factor(None, "wire_res")?,
            slope: number("slope")?,
            lengths,
            tree: match conditions.and_then(|conditions| conditions.text("tree_type")) {
                Some("best_case_tree") => Tree::Best,
                Some("worst_case_tree") => Tree::Worst,
                _ => Tree::Balanced,
            },
        })
    }
}
