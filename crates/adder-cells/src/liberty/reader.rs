//! Numbers and tables, with what the library says of all of them: variables, units, templates and derating factors.

use std::cell::Cell;
use std::collections::BTreeMap;

use adder_base::{Fault, Units, quoted};

use super::formula::{Variables, arithmetic};
use super::syntax::Statement;
use crate::library::Table;

/// Real tables have about seven points a side.
pub(super) const MAX_AXIS: usize = 256;
/// More than any table has.
const MAX_NUMBERS: usize = 1 << 20;

type ByName<'a> = BTreeMap<&'a str, &'a Statement<'a>>;

pub(super) struct Reader<'a> {
    templates: ByName<'a>,
    pub bus_types: ByName<'a>,
    /// The attributes of each `scaling_factors` group, and with no name those of the library.
    attributes: BTreeMap<Option<&'a str>, ByName<'a>>,
    variables: Variables<'a>,
    pub units: Units,
    /// The default operating conditions.
    pub conditions: Option<&'a Statement<'a>>,
    /// By how much their process, voltage and temperature differ from those of the tables.
    drift: [f64; 3],
    /// How many more values the tables may have.
    pub values_left: Cell<usize>,
}

/// Of each name, the last.
pub(super) fn groups<'a>(library: &'a Statement<'a>, kind: &str) -> ByName<'a> {
    library.all(kind).map(|group| (group.value(), group)).collect()
}

/// `"10ps"` or `(1, ff)`.
fn unit(statement: Option<&Statement>, default: f64, suffixes: &[(&str, f64)]) -> Result<f64, Fault> {
    let Some(statement) = statement else { return Ok(default) };
    let text = statement.values.concat().replace(' ', "").to_ascii_lowercase();
    let scale = |(suffix, scale): &(&str, f64)| Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * scale);
    let scale = suffixes.iter().find_map(scale).filter(|scale| (1e-9..1e9).contains(scale));
    scale.ok_or_else(|| statement.fault(format!("is {}, which is no known unit", quoted(&text))))
}

impl<'a> Reader<'a> {
    pub fn new(library: &'a Statement<'a>, max_values: usize) -> Result<Self, Fault> {
        let attributes = |group: &'a Statement| group.children.iter().map(|child| (child.name, child)).collect();
        let factors = library.all("scaling_factors").map(|group| (Some(group.value()), attributes(group)));
        let conditions = library.text("default_operating_conditions");
        let mut reader = Reader {
            templates: groups(library, "lu_table_template"),
            bus_types: groups(library, "type"),
            attributes: factors.chain([(None, attributes(library))]).collect(),
            variables: Variables::new(),
            units: Units {
                ns: unit(library.child("time_unit"), 1.0, &[("fs", 1e-6), ("ps", 1e-3), ("ns", 1.0), ("us", 1e3)])?,
                pf: unit(library.child("capacitive_load_unit"), 1.0, &[("ff", 1e-3), ("pf", 1.0), ("nf", 1e3)])?,
                // The default is OpenSTA's.
                kohm: unit(library.child("pulling_resistance_unit"), 1e-3, &[("kohm", 1.0), ("ohm", 1e-3)])?,
            },
            conditions: conditions.and_then(|name| groups(library, "operating_conditions").remove(name)),
            drift: [0.0; 3],
            values_left: max_values.into(),
        };
        for variable in library.children.iter().filter(|statement| statement.is_variable) {
            reader.variables.extend(reader.value(variable).ok().map(|value| (variable.name, value)));
        }
        for (index, name) in ["process", "voltage", "temperature"].into_iter().enumerate() {
            let stated = reader.conditions.map_or(Ok(None), |conditions| reader.number(conditions, name))?;
            let nominal = reader.default(&format!("nom_{name}"))?;
            reader.drift[index] = stated.zip(nominal).map_or(0.0, |(stated, nominal)| stated - nominal);
        }
        Ok(reader)
    }

    fn parse(&self, statement: &Statement, text: &str) -> Result<f64, Fault> {
        let number = text.parse().ok().or_else(|| arithmetic(text, &self.variables));
        let number = number.filter(|number| number.abs() < 1e15);
        number.ok_or_else(|| statement.fault(format!("has {} where a number is needed", quoted(text))))
    }

    fn value(&self, attribute: &Statement) -> Result<f64, Fault> {
        self.parse(attribute, attribute.value())
    }

    pub fn number(&self, group: &Statement, name: &str) -> Result<Option<f64>, Fault> {
        group.child(name).map(|child| self.value(child)).transpose()
    }

    /// A number of the library's own.
    pub fn default(&self, name: &str) -> Result<Option<f64>, Fault> {
        self.attributes[&None].get(name).map(|attribute| self.value(attribute)).transpose()
    }

    /// All numbers in all values, which tables quote by the row.
    pub fn numbers(&self, statement: &Statement) -> Result<Vec<f64>, Fault> {
        let parts = |c: char| c == ',' || c == '\\' || c.is_whitespace();
        let words = statement.values.iter().flat_map(|value| value.split(parts)).filter(|word| !word.is_empty());
        words.take(MAX_NUMBERS).map(|word| self.parse(statement, word)).collect()
    }

    pub fn spend(&self, statement: &Statement, values: usize) -> Result<(), Fault> {
        self.values_left.update(|left| left.saturating_sub(values));
        let is_within = self.values_left.get() > 0;
        is_within.then_some(()).ok_or_else(|| statement.fault("makes the library's tables far larger than its file"))
    }

    /// What the operating conditions multiply a `quantity` by, as its `k_` factors say.
    pub fn factor(&self, cell: Option<&Statement>, quantity: &str) -> Result<f64, Fault> {
        let name = cell.and_then(|cell| cell.text("scaling_factors"));
        let factors = self.attributes.get(&name).unwrap_or(&self.attributes[&None]);
        let part = |(cause, drift): (&str, f64)| {
            let factor = factors.get(format!("k_{cause}_{quantity}").as_str());
            Ok(1.0 + drift * factor.map_or(Ok(0.0), |factor| self.value(factor))?)
        };
        ["process", "volt", "temp"].into_iter().zip(self.drift).filter(|(_, drift)| *drift != 0.0).map(part).product()
    }

    /// Its values are multiplied by `factor`.
    pub fn table(&self, table: &Statement, factor: f64) -> Result<Table, Fault> {
        let template = self.templates.get(table.value());
        if template.is_none() && table.value() != "scalar" {
            return Err(table.fault(format!("uses the template {}, which is not defined", quoted(table.value()))));
        }
        let (mut slews, mut loads, mut load_first) = (vec![0.0], vec![0.0], false);
        for (number, variable) in (1..=3).map_while(|own| Some((own, template?.text(&format!("variable_{own}"))?))) {
            let index = format!("index_{number}");
            let points = table.child(&index).or(template.and_then(|template| template.child(&index)));
            let points = self.numbers(points.ok_or_else(|| table.fault(format!("has no {index}")))?)?;
            if !(1..=MAX_AXIS).contains(&points.len()) || !points.is_sorted_by(|x, y| x < y) {
                return Err(table.fault(format!("needs 1 to {MAX_AXIS} rising numbers in its {index}")));
            }
            let scaled = |unit: f64| points.iter().map(|point| point * unit).collect();
            match variable {
                "input_net_transition" | "input_transition_time" | "constrained_pin_transition" => {
                    slews = scaled(self.units.ns)
                }
                "total_output_net_capacitance" => (loads, load_first) = (scaled(self.units.pf), number == 1),
                "related_pin_transition" => (loads, load_first) = (scaled(self.units.ns), number == 1),
                _ => return Err(table.fault(format!("depends on {}, which is not supported", quoted(variable)))),
            }
        }
        let values = self.numbers(table.child("values").ok_or_else(|| table.fault("has no values"))?)?;
        let (rows, columns, count) = (slews.len(), loads.len(), values.len());
        if count != rows * columns {
            return Err(table.fault(format!("has {count} values, but its indices need {}", rows * columns)));
        }
        let value = |index: usize| values[if load_first { index % columns * rows + index / columns } else { index }];
        Ok(Table { slews, loads, values: (0..count).map(|index| value(index) * self.units.ns * factor).collect() })
    }
}
