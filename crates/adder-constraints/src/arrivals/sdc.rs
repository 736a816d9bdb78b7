//! The input delays of an SDC file.

use std::path::Path;

use adder_base::{Fault, Units, message, option};

use super::request::Role;
use super::sheet::{Sheet, Site};
use crate::sdc::{Bus, SdcSubject, read_sdc};

pub(super) fn is_sdc(text: &str, path: &Path) -> bool {
    let is_command = |line: &str| {
        !line.trim_start().starts_with('#')
            && (line.contains("set_input_delay") || line.starts_with("create_clock") || line.starts_with("source "))
    };
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case("sdc")) || text.lines().any(is_command)
}

pub(super) fn read(text: &str, path: &Path, sheet: &mut Sheet) -> Result<(), Fault> {
    sheet.is_in_ns = true;
    // Two operands may be one bus of the file.
    let (mut buses, mut by_name, mut own) = (Vec::<Bus>::new(), std::collections::BTreeMap::new(), Vec::new());
    for wanted in sheet.wanted {
        let bus = *by_name.entry(&wanted.name).or_insert(buses.len());
        buses.extend((bus == buses.len()).then(|| Bus::new(&wanted.name, wanted.width, true)));
        buses[bus] = Bus::new(&wanted.name, buses[bus].width.max(wanted.width), true);
        own.push(bus);
    }
    let units = Units { ns: sheet.file_ns(), ..Units::default() };
    let constraints = read_sdc(text, path, SdcSubject { buses: &buses, units, ..SdcSubject::default() })?;
    if !sheet.wanted.iter().any(|wanted| wanted.is_named) {
        constraints.check_names()?;
    }
    if !constraints.has_input_delays() {
        let why = constraints.context.remarks.warnings.first().map(|warning| format!(" ({warning})"));
        return Err(Fault::new(format!("has no set_input_delay for a latest arrival{}", why.unwrap_or_default())));
    }
    constraints.foreign.iter().for_each(|name| sheet.note_other(name));
    let operands = own.iter().zip(sheet.wanted).filter(|(_, wanted)| wanted.role != Role::Wire).map(|(&bus, _)| bus);
    let arrivals = constraints.arrivals(&operands.collect::<Vec<_>>())?;
    for (operand, (wanted, &bus)) in sheet.wanted.iter().zip(&own).enumerate() {
        for (&(_, bit), arrival) in arrivals.range((bus, 0)..(bus, wanted.width.unwrap_or(usize::MAX))) {
            sheet.set(Site::new(operand, bit), arrival.times[0].max(arrival.times[1]), arrival.place.line as usize)?;
        }
    }
    if !constraints.unused.is_empty() {
        let unused = Vec::from_iter(constraints.unused).join(", ");
        let note = format!("{}: only its input delays are used, and not {unused}", path.display());
        sheet.remarks.notes.push(message!("{note}; on cells, {} takes all", option("sdc")));
    }
    sheet.remarks.add(constraints.context.remarks);
    Ok(())
}
