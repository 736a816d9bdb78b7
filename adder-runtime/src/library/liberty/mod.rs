//! Reads what mapping needs from a Liberty file, in ns, pF and kΩ.

mod formula;
mod syntax;

use syntax::{Fault, Statement};

use super::{Arc, Cell, Library, MAX_PINS, Pin, Thresholds, Tree, VARIABLES, WireLoad, place};
use crate::base::error::quoted;
use crate::base::identifiers::is_verilog_identifier;

/// Real tables have about seven points a side.
const MAX_AXIS: usize = 256;
/// Liberty's own defaults, in percent of the swing.
const DEFAULT_LOW: f64 = 20.0;
const DEFAULT_HIGH: f64 = 80.0;

struct Reader<'a> {
    library: &'a Statement<'a>,
    ns: f64,
    pf: f64,
}

pub(super) fn read(text: &str) -> Result<Library, Fault> {
    let library = syntax::parse(text)?;
    if let Some(model) = library.child("delay_model").filter(|model| model.value() != "table_lookup") {
        return Err(model.fault(format!("is {}, but only table_lookup is supported", quoted(model.value()))));
    }
    let ns = unit(library.child("time_unit"), &[("fs", 1e-6), ("ps", 1e-3), ("ns", 1.0), ("us", 1e3)])?;
    let pf = unit(library.child("capacitive_load_unit"), &[("ff", 1e-3), ("pf", 1.0), ("nf", 1e3)])?;
    let reader = Reader { library: &library, ns, pf };
    let mut cells = Vec::new();
    for cell in library.all("cell") {
        cells.extend(reader.cell(cell)?);
    }
    let names = library.all("cell").map(|cell| cell.value().to_string()).collect();
    Ok(Library {
        name: library.value().to_string(),
        paths: Vec::new(),
        cells,
        names,
        wire_load: reader.wire_load()?,
        thresholds: thresholds(&library)?,
    })
}

fn thresholds(library: &Statement) -> Result<Thresholds, Fault> {
    let percent = |name: &str, default: f64| library.number(name).map(|value| value.unwrap_or(default) / 100.0);
    // The waveform model needs a threshold on each side of the middle and off the rails, and divides by the derate.
    Ok(Thresholds {
        low: percent("slew_lower_threshold_pct_rise", DEFAULT_LOW)?.clamp(0.01, 0.45),
        high: percent("slew_upper_threshold_pct_rise", DEFAULT_HIGH)?.clamp(0.55, 0.99),
        derate: library.number("slew_derate_from_library")?.unwrap_or(1.0).clamp(0.1, 10.0),
    })
}

/// `"10ps"` or `(1, ff)`; 1 where the library states none.
fn unit(statement: Option<&Statement>, suffixes: &[(&str, f64)]) -> Result<f64, Fault> {
    let Some(statement) = statement else { return Ok(1.0) };
    let text = statement.values.concat().replace(' ', "").to_ascii_lowercase();
    let scale =
        suffixes.iter().find_map(|(suffix, scale)| Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * scale));
    scale
        .filter(|scale| (1e-9..1e9).contains(scale))
        .ok_or_else(|| statement.fault(format!("is {}, which is no known unit", quoted(&text))))
}

/// Values by input transition, then load.
struct Table {
    slews: Vec<f64>,
    loads: Vec<f64>,
    values: Vec<f64>,
}

impl Table {
    fn at(&self, slew: f64, load: f64) -> f64 {
        let along = |axis: &[f64], x: f64, value: &dyn Fn(usize) -> f64| match axis.len() {
            1 => value(0),
            _ => {
                let (index, fraction) = place(axis, x);
                value(index) + fraction * (value(index + 1) - value(index))
            }
        };
        along(&self.slews, slew, &|row| {
            along(&self.loads, load, &|column| self.values[row * self.loads.len() + column])
        })
    }
}

/// An arc before its tables are put on the cell's own axes.
struct RawArc {
    pin: usize,
    from: usize,
    to: usize,
    delay: Table,
    slew: Table,
}

impl Reader<'_> {
    fn named(&self, group: &str, name: Option<&str>) -> Option<&Statement<'_>> {
        self.library.all(group).find(|statement| Some(statement.value()) == name)
    }

    fn wire_load(&self) -> Result<WireLoad, Fault> {
        let Some(model) = self.named("wire_load", self.library.text("default_wire_load")) else {
            return Ok(WireLoad::default());
        };
        let kohm = unit(self.library.child("pulling_resistance_unit"), &[("kohm", 1.0), ("ohm", 1e-3)])?;
        let mut lengths = Vec::new();
        for entry in model.all("fanout_length") {
            let [fanout, length, ..] = entry.numbers()?[..] else {
                return Err(entry.fault("needs a fan-out and a length"));
            };
            lengths.push((fanout, length));
        }
        lengths.sort_by(|x, y| x.0.total_cmp(&y.0));
        lengths.dedup_by(|x, y| x.0 == y.0);
        let conditions = self.named("operating_conditions", self.library.text("default_operating_conditions"));
        Ok(WireLoad {
            capacitance: model.number("capacitance")?.unwrap_or(0.0) * self.pf,
            resistance: model.number("resistance")?.unwrap_or(0.0) * kohm,
            slope: model.number("slope")?.unwrap_or(0.0),
            lengths,
            tree: match conditions.and_then(|conditions| conditions.text("tree_type")) {
                Some("best_case_tree") => Tree::Best,
                Some("worst_case_tree") => Tree::Worst,
                _ => Tree::Balanced,
            },
        })
    }

    /// `None` for a cell that is no plain gate of one output and up to four inputs.
    fn cell(&self, cell: &Statement) -> Result<Option<Cell>, Fault> {
        const STATEFUL: [&str; 7] = ["ff", "latch", "ff_bank", "latch_bank", "statetable", "bus", "bundle"];
        const SPECIAL: [&str; 5] = ["dont_use", "pad_cell", "is_level_shifter", "is_isolation_cell", "always_on"];
        // One group may declare several pins.
        let pins: Vec<(&str, &Statement)> =
            cell.all("pin").flat_map(|pin| pin.values.iter().map(move |&name| (name, pin))).collect();
        let facing =
            |way: &str| pins.iter().copied().filter(|(_, pin)| pin.text("direction") == Some(way)).collect::<Vec<_>>();
        let (inputs, outputs) = (facing("input"), facing("output"));
        let [(output_name, output)] = outputs[..] else { return Ok(None) };
        let names: Vec<&str> = inputs.iter().map(|(name, _)| *name).collect();
        let plain = (1..=MAX_PINS).contains(&names.len())
            && facing("inout").is_empty()
            && output.child("three_state").is_none()
            && !STATEFUL.iter().any(|group| cell.child(group).is_some())
            && names.iter().chain([&output_name, &cell.value()]).all(|name| is_verilog_identifier(name));
        let Some(function) = output.child("function").filter(|_| plain) else { return Ok(None) };
        let Some(truth) = formula::truth_table(function.value(), &names) else { return Ok(None) };

        let mut arcs = Vec::new();
        for timing in output
            .all("timing")
            .filter(|timing| timing.text("timing_type").is_none_or(|kind| kind.starts_with("combinational")))
        {
            for related in timing.text("related_pin").unwrap_or_default().split_whitespace() {
                if let Some(pin) = names.iter().position(|&name| name == related) {
                    self.arcs(timing, pin, truth, &mut arcs)?;
                }
            }
        }
        let is_timed = |pin: usize| (0..2).all(|to| arcs.iter().any(|arc| arc.pin == pin && arc.to == to));
        let axis = |points: fn(&Table) -> &[f64]| {
            let mut axis: Vec<f64> =
                arcs.iter().flat_map(|arc| [points(&arc.delay), points(&arc.slew)]).flatten().copied().collect();
            axis.sort_by(f64::total_cmp);
            axis.dedup();
            axis.extend((axis.len() == 1).then(|| axis[0] + 1.0));
            axis
        };
        let (slews, loads) = (axis(|table| &table.slews), axis(|table| &table.loads));
        if !(0..names.len()).all(is_timed) || slews.len().max(loads.len()) > MAX_AXIS {
            return Ok(None);
        }

        let mut pins = Vec::new();
        for (index, (name, pin)) in inputs.into_iter().enumerate() {
            let either = pin.number("capacitance")?.or(self.library.number("default_input_pin_cap")?).unwrap_or(0.0);
            let mut capacitance = [either; 2];
            for (value, edge) in capacitance.iter_mut().zip(["rise_capacitance", "fall_capacitance"]) {
                // For a latest arrival, OpenSTA takes the top of a range.
                let range =
                    pin.child(&format!("{edge}_range")).map(Statement::numbers).transpose()?.unwrap_or_default();
                *value = range.last().copied().or(pin.number(edge)?).unwrap_or(either).max(0.0) * self.pf;
            }
            // Every corner of every table is on the common axes, so nothing is lost by moving to them.
            let resampled = |arc: &RawArc| {
                let row = |&slew: &f64| loads.iter().map(move |&load| (slew, load));
                let table = slews
                    .iter()
                    .flat_map(row)
                    .map(|(slew, load)| [arc.delay.at(slew, load), arc.slew.at(slew, load)])
                    .collect();
                Arc { from: arc.from, to: arc.to, table }
            };
            pins.push(Pin {
                name: name.to_string(),
                capacitance,
                arcs: arcs.iter().filter(|arc| arc.pin == index).map(resampled).collect(),
            });
        }
        let second_supply = cell.all("pg_pin").any(|pin| pin.text("pg_type") == Some("backup_power"));
        let max_slew = output.number("max_transition")?.or(self.library.number("default_max_transition")?);
        let limit = |value: Option<f64>, unit: f64| {
            value.filter(|&value| value > 0.0).map_or(f64::INFINITY, |value| value * unit)
        };
        Ok(Some(Cell {
            name: cell.value().to_string(),
            area: cell.number("area")?.unwrap_or(0.0).max(0.0),
            usable: !second_supply && !SPECIAL.iter().any(|flag| cell.is_true(flag)),
            truth,
            pins,
            output: output_name.to_string(),
            max_load: limit(output.number("max_capacitance")?, self.pf),
            max_slew: limit(max_slew, self.ns),
            slews,
            loads,
        }))
    }

    fn arcs(&self, timing: &Statement, pin: usize, truth: u16, arcs: &mut Vec<RawArc>) -> Result<(), Fault> {
        let (high, low) = ((truth & VARIABLES[pin]) >> (1 << pin), truth & !VARIABLES[pin]);
        let (follows, inverts) = match timing.text("timing_sense") {
            Some("positive_unate") => (true, false),
            Some("negative_unate") => (false, true),
            Some(_) => (true, true),
            None => (high & !low != 0, low & !high != 0),
        };
        for (to, tables) in [["cell_rise", "rise_transition"], ["cell_fall", "fall_transition"]].into_iter().enumerate()
        {
            let [Some(delay), Some(slew)] = tables.map(|name| timing.child(name)) else { continue };
            for from in [follows.then_some(to), inverts.then_some(1 - to)].into_iter().flatten() {
                arcs.push(RawArc { pin, from, to, delay: self.table(delay)?, slew: self.table(slew)? });
            }
        }
        Ok(())
    }

    fn table(&self, table: &Statement) -> Result<Table, Fault> {
        let template = self.named("lu_table_template", Some(table.value()));
        if template.is_none() && table.value() != "scalar" {
            return Err(table.fault(format!("uses the template {}, which is not defined", quoted(table.value()))));
        }
        let (mut slews, mut loads, mut load_first) = (vec![0.0], vec![0.0], false);
        for number in 1..=3 {
            let Some(variable) = template.and_then(|template| template.text(&format!("variable_{number}"))) else {
                break;
            };
            let index = format!("index_{number}");
            let points = table.child(&index).or(template.and_then(|template| template.child(&index)));
            let points = points.ok_or_else(|| table.fault(format!("has no {index}")))?.numbers()?;
            if !(1..=MAX_AXIS).contains(&points.len()) || !points.is_sorted_by(|x, y| x < y) {
                return Err(table.fault(format!("needs 1 to {MAX_AXIS} rising numbers in its {index}")));
            }
            match variable {
                "input_net_transition" | "input_transition_time" => {
                    slews = points.iter().map(|slew| slew * self.ns).collect()
                }
                "total_output_net_capacitance" => {
                    (loads, load_first) = (points.iter().map(|load| load * self.pf).collect(), number == 1)
                }
                _ => return Err(table.fault(format!("depends on {}, which is not supported", quoted(variable)))),
            }
        }
        let values = table.child("values").ok_or_else(|| table.fault("has no values"))?.numbers()?;
        if values.len() != slews.len() * loads.len() {
            return Err(table.fault(format!(
                "has {} values, but its indices need {}",
                values.len(),
                slews.len() * loads.len()
            )));
        }
        let value = |index: usize| {
            values[if load_first { index % loads.len() * slews.len() + index / loads.len() } else { index }]
        };
        let values = (0..values.len()).map(|index| value(index) * self.ns).collect();
        Ok(Table { slews, loads, values })
    }
}
