//! What becomes of each command of a timer. A new command is a new row of [`COMMANDS`].

use std::collections::BTreeMap;
use std::sync::LazyLock;

use adder_base::quoted;

use super::call::Call;
use super::{clocks, delays, exceptions, queries, settings};
use crate::sdc::constraints::Constraints;
use crate::sdc::objects::Kind;
use crate::sdc::settings::Quantity;
use crate::tcl::{Context, Host, Outcome, Stop, Value, error, number, spend};

type Handler<T = ()> = fn(&mut Constraints, &Call) -> Outcome<T>;

/// On cells, a command that cannot be followed ends the run. A file of arrival times is read with less rigour.
#[derive(Clone, Copy)]
enum Treatment {
    /// It gives a value and sets nothing.
    Query(Handler<Value>),
    /// Arrival times rest on it, so it has to be followed in a file of those too.
    Vital(Handler),
    /// A file of arrival times goes on without it, with a warning, if it cannot be followed.
    Honoured(Handler),
    /// A file of arrival times passes over it, with a note; and so over the refused ones.
    OnCells(Handler),
    /// It cannot change a setup slack, in OpenSTA at least.
    Harmless,
    /// It is refused on anything of ours, and so always in a whole design.
    RefusedOnOurs,
    /// It is harmless with this value, which is the default.
    RefusedUnless(&'static str),
    Refused,
}

const GET: &str = "-quiet -nocase -regexp -exact -filter= -of_objects= -hierarchical -hsc= -leaf -no_clocks -unique";
const DELAY: &str =
    "-rise -fall -max -min -clock= -clock_fall -add_delay -source_latency_included -network_latency_included";
const PORT: &str =
    "-rise -fall -min -max -pin_load -wire_load -subtract_pin_load -clock= -clock_fall -clock_path -data_path";
const PATH: &str = "-setup -hold -rise -fall -start -end -comment= -from= -rise_from= -fall_from= \
    -through= -rise_through= -fall_through= -to= -rise_to= -fall_to= -ignore_clock_latency";
const LIBRARY: &str = "-name= -library= -min -max -analysis_type=";

/// Names, flags and treatment. A flag that takes a value has `=` after it.
const COMMANDS: &[(&str, &str, Treatment)] = {
    use Treatment::*;
    &[
        ("set_input_delay unset_input_delay remove_input_delay", DELAY, Vital(delays::set_input_delay)),
        ("set_output_delay unset_output_delay remove_output_delay", DELAY, OnCells(delays::set_output_delay)),
        (
            "set_units set_cmd_units set_time_unit set_load_unit",
            "-time= -capacitance= -resistance= -voltage= -current= -power= -distance= -digits= \
             -picoseconds -nanoseconds -picofarads -femtofarads",
            Vital(settings::set_units),
        ),
        (
            "create_clock create_generated_clock",
            "-name= -period= -waveform= -add -comment= -source= -master_clock= -divide_by= -multiply_by= \
             -duty_cycle= -invert -edges= -edge_shift= -combinational",
            Honoured(clocks::create),
        ),
        (
            "set_clock_latency unset_clock_latency remove_clock_latency",
            "-source -clock= -rise -fall -min -max -early -late",
            Honoured(clocks::set_latency),
        ),
        ("set_propagated_clock unset_propagated_clock remove_propagated_clock", "", Honoured(clocks::set_propagated)),
        ("set_clock_transition unset_clock_transition", "-rise -fall -min -max", OnCells(clocks::set_transition)),
        (
            "set_clock_uncertainty",
            "-from= -rise_from= -fall_from= -to= -rise_to= -fall_to= -setup -hold",
            OnCells(clocks::set_uncertainty),
        ),
        (
            "set_clock_groups",
            "-name= -group= -asynchronous -logically_exclusive -physically_exclusive -exclusive -allow_paths -comment=",
            OnCells(clocks::set_groups),
        ),
        ("set_false_path", PATH, OnCells(exceptions::set_false_path)),
        ("set_multicycle_path", PATH, OnCells(exceptions::set_multicycle_path)),
        ("set_max_delay set_min_delay", PATH, OnCells(exceptions::set_path_delay)),
        ("set_load", PORT, OnCells(settings::set_load)),
        ("set_input_transition", PORT, OnCells(|sdc, call| settings::set_on_ports(sdc, call, Quantity::Transition))),
        ("set_drive", PORT, OnCells(|sdc, call| settings::set_on_ports(sdc, call, Quantity::Resistance))),
        ("set_max_fanout", PORT, OnCells(|sdc, call| settings::set_limit(sdc, call, Quantity::MaxFanout))),
        ("set_max_transition", PORT, OnCells(|sdc, call| settings::set_limit(sdc, call, Quantity::MaxTransition))),
        ("set_max_capacitance", PORT, OnCells(|sdc, call| settings::set_limit(sdc, call, Quantity::MaxCapacitance))),
        (
            "set_driving_cell",
            "-lib_cell= -cell= -library= -rise -fall -min -max -pin= -from_pin= -input_transition_rise= \
             -input_transition_fall= -multiply_by= -dont_scale -no_design_rule -clock= -clock_fall",
            OnCells(settings::set_driving_cell),
        ),
        (
            "set_timing_derate",
            "-rise -fall -early -late -clock -data -net_delay -cell_delay -cell_check",
            OnCells(settings::set_derate),
        ),
        ("set_dont_use unset_dont_use", "-power", OnCells(settings::set_dont_use)),
        ("set_wire_load_model", LIBRARY, OnCells(settings::set_wire_load)),
        ("set_operating_conditions", LIBRARY, OnCells(settings::set_conditions)),
        ("set_case_analysis set_logic_zero set_logic_one", "", OnCells(settings::set_constant)),
        ("set_disable_timing", "-from= -to=", OnCells(settings::set_disable_timing)),
        ("set_clock_gating_check", "-setup= -hold= -rise -fall", OnCells(settings::set_gating_check)),
        ("set_max_time_borrow", "", OnCells(settings::set_borrow_limit)),
        ("get_ports get_port", GET, Query(|sdc, call| queries::get(sdc, call, Kind::Port))),
        ("get_clocks get_clock all_clocks", GET, Query(|sdc, call| queries::get(sdc, call, Kind::Clock))),
        ("get_pins get_pin", GET, Query(|sdc, call| queries::get(sdc, call, Kind::Pin))),
        ("get_nets get_net", GET, Query(|sdc, call| queries::get(sdc, call, Kind::Net))),
        ("get_cells get_cell", GET, Query(|sdc, call| queries::get(sdc, call, Kind::Cell))),
        ("get_lib_cells get_lib_cell", GET, Query(|sdc, call| queries::get(sdc, call, Kind::LibraryCell))),
        ("current_design get_designs", GET, Query(|_, _| Ok(Kind::Design.handle("top").into()))),
        ("all_inputs", GET, Query(|sdc, call| queries::all_ports(sdc, call, true))),
        ("all_outputs", GET, Query(|sdc, call| queries::all_ports(sdc, call, false))),
        (
            "all_registers",
            "-cells -clock= -clock_pins -data_pins -async_pins -output_pins -edge_triggered -level_sensitive",
            Query(queries::all_registers),
        ),
        ("get_name", GET, Query(|sdc, call| queries::properties(sdc, call.only()?, "name"))),
        ("get_full_name get_object_name", GET, Query(|sdc, call| queries::properties(sdc, call.only()?, "full_name"))),
        ("get_property get_attribute", GET, Query(queries::get_property)),
        ("sizeof_collection", GET, Query(|sdc, call| Ok(sdc.objects(call.only()?)?.len().into()))),
        ("filter_collection", GET, Query(queries::filter)),
        ("index_collection", GET, Query(queries::index)),
        ("add_to_collection", GET, Query(queries::add)),
        ("remove_from_collection delete_from_list", GET, Query(queries::remove)),
        (
            "set_min_pulse_width set_max_area set_max_dynamic_power set_max_leakage_power set_min_capacitance \
             set_fanout_load set_logic_dc set_ideal_network set_ideal_net set_ideal_latency set_ideal_transition \
             set_wire_load_mode set_wire_load_min_block_size set_dont_touch set_dont_touch_network set_fix_hold \
             set_fix_multiple_port_nets set_switching_activity set_power_activity set_voltage create_voltage_area \
             set_level_shifter_strategy set_level_shifter_threshold group_path check_setup check_timing read_liberty \
             read_verilog link_design report_*",
            "",
            Harmless,
        ),
        (
            "set_port_fanout_number set_resistance set_assigned_delay set_assigned_transition set_assigned_check \
             set_data_check set_clock_sense set_sense set_disable_inferred_clock_gating set_disable_clock_gating_check \
             set_pvt unset_case_analysis unset_disable_timing",
            "",
            RefusedOnOurs,
        ),
        ("current_instance", "", RefusedUnless("")),
        ("set_hierarchy_separator", "", RefusedUnless("/")),
        (
            "set_wire_load_selection_group unset_path_exceptions reset_path unset_clock_uncertainty \
             remove_clock_uncertainty unset_clock_groups unset_timing_derate delete_clock delete_generated_clock \
             read_spef read_sdf",
            "",
            Refused,
        ),
    ]
};

/// Its flags and its treatment.
fn find(name: &str) -> Option<(&'static str, Treatment)> {
    static BY_NAME: LazyLock<BTreeMap<&str, usize>> = LazyLock::new(|| {
        (0..COMMANDS.len()).flat_map(|row| COMMANDS[row].0.split(' ').map(move |name| (name, row))).collect()
    });
    let (_, flags, treatment) = COMMANDS[*BY_NAME.get(if name.starts_with("report_") { "report_*" } else { name })?];
    Some((flags, treatment))
}

fn is_on_ours(sdc: &mut Constraints, call: &Call) -> Outcome<bool> {
    for list in call.values.iter().filter(|word| !word.text().is_ok_and(|text| number::parse(text).is_some())) {
        if sdc.subject.inside.is_some() || sdc.parts(list)?.iter().any(|own| own.node.is_some()) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn follow(sdc: &mut Constraints, call: &Call, treatment: Treatment) -> Outcome {
    match treatment {
        Treatment::Query(handler) => return handler(sdc, call),
        Treatment::Vital(handler) | Treatment::Honoured(handler) => handler(sdc, call)?,
        Treatment::Harmless => {}
        Treatment::RefusedUnless(default) if call.values.iter().all(|word| word.is(default)) => {}
        _ if sdc.subject.library.is_none() => drop(sdc.unused.insert(call.command.to_string())),
        Treatment::OnCells(handler) => handler(sdc, call)?,
        Treatment::RefusedOnOurs if !is_on_ours(sdc, call)? => {}
        _ => return error("it is not supported, and may change a slack"),
    }
    Ok(Value::default())
}

impl Host for Constraints<'_> {
    fn knows(&self, name: &str) -> bool {
        find(name).is_some()
    }

    fn call(&mut self, name: &str, words: &[Value], context: &mut Context) -> Outcome {
        let (flags, treatment) = find(name).unwrap_or(("", Treatment::Refused));
        let call = Call::new(name, words, flags, context);
        let is_needed = self.subject.library.is_some() || matches!(treatment, Treatment::Vital(_));
        let outcome = match (follow(self, &call, treatment), treatment) {
            (Err(Stop::Error(reason)), Treatment::Query(_)) => error(call.failure(&reason)),
            (outcome, Treatment::Query(_)) => outcome,
            // It would not help to catch this: the timer that signs off may well take the command.
            (Err(Stop::Error(reason) | Stop::Unknown(reason)), _) if is_needed => {
                Err(Stop::Fatal(call.failure(&reason)))
            }
            (Err(Stop::Error(reason) | Stop::Unknown(reason)), _) => {
                self.warnings.push(format!("{name} is passed over, since {reason}"));
                Ok(Value::default())
            }
            (outcome, _) => outcome,
        };
        self.warnings.drain(..).for_each(|warning| context.warn(&warning));
        outcome
    }

    fn pass_over(&self, name: &str, words: &[Value]) -> Outcome<()> {
        spend(words.iter().map(|word| word.text().map_or(0, str::len)).sum())?;
        match words.iter().any(|word| word.text().is_ok_and(|text| text.contains("set_input_delay"))) {
            true => Err(Stop::Fatal(format!("set_input_delay inside the unknown command {} is not run", quoted(name)))),
            false => Ok(()),
        }
    }
}
