//! The input delays of an SDC file.

use std::path::Path;

use adder_base::{Fault, Units, message, option};

use super::Role;
use super::ratio::Ratio;
use super::sheet::Sheet;
use crate::sdc::{Bus, SdcSubject, read_sdc};

pub(super) fn is_sdc(text: &str) -> bool {
    let is_command = |line: &str| {
        !line.trim_start().starts_with('#')
            && (line.contains("set_input_delay") || line.starts_with("create_clock") || line.starts_with("source "))
    };
    text.lines().any(is_command)
}

pub(super) fn read(text: &str, path: &Path, sheet: &mut Sheet) -> Result<(), Fault> {
    sheet.is_in_ns = true;
    // Two operands may be one bus of the file.
    let (mut buses, mut by_name) = (Vec::<Bus>::new(), std::collections::BTreeMap::new());
    let bus_of = |wanted: &super::Wanted| {
        let bus = *by_name.entry(wanted.name.clone()).or_insert(buses.len());
        buses.extend((bus == buses.len()).then(|| Bus::new(&wanted.name, wanted.width, true)));
        buses[bus] = Bus::new(&wanted.name, buses[bus].width.max(wanted.width), true);
        bus
    };
    let own: Vec<usize> = sheet.wanted.iter().map(bus_of).collect();
    let units = Units { ns: sheet.file_ns.to_f64(), ..Units::default() };
    let constraints =
        read_sdc(text, path, SdcSubject { buses: &buses, units, library: None, inside: None, has_stages: false })?;
    if !sheet.wanted.iter().any(|wanted| wanted.is_named) {
        constraints.check_names()?;
    }
    let operands = own.iter().zip(sheet.wanted).filter(|(_, wanted)| wanted.role != Role::Wire).map(|(&bus, _)| bus);
    let arrivals = constraints.arrivals(&operands.collect::<Vec<_>>())?;
    if arrivals.iter().all(Vec::is_empty) && constraints.foreign().next().is_none() {
        let why = constraints.context.remarks.warnings.first().map(|warning| format!(" ({warning})"));
        return Err(Fault::new(format!("has no set_input_delay for a latest arrival{}", why.unwrap_or_default())));
    }
    constraints.foreign().for_each(|name| sheet.note_other(name));
    for (operand, (wanted, &bus)) in sheet.wanted.iter().zip(&own).enumerate() {
        for (bit, arrival) in arrivals[bus].iter().enumerate().take(wanted.width.unwrap_or(usize::MAX)) {
            let Some(arrival) = arrival else { continue };
            let time = Ratio::from_f64(arrival.times[0].max(arrival.times[1]));
            let time = time.ok_or_else(|| constraints.fault(arrival.place, "this delay has too many digits"))?;
            sheet.set(operand, bit, time, arrival.place.line as usize)?;
        }
    }
    if let unused @ [_, ..] = &constraints.unused()[..] {
        let note = format!("{}: only its input delays are used, and not {}", path.display(), unused.join(", "));
        sheet.remarks.notes.push(message!("{note}; on cells, {} takes all", option("sdc")));
    }
    sheet.remarks.add(constraints.context.remarks);
    Ok(())
}
