//! What becomes of each command of a timer.

use super::arguments::Arguments;
use super::{Timer, queries};
use crate::base::error::quoted;
use crate::tcl::{Context, Host, Outcome, Stop, Value, error};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Treatment {
    Units,
    Clock,
    Latency,
    InputDelay,
    /// It has no bearing on the latest times of logic between ports.
    Harmless,
    // Only mapping onto cells has a use for the rest.
    OutputDelay,
    Uncertainty,
    Number,
    DrivingCell,
    DontUse,
    Exception,
    ClockGroups,
    /// We cannot honour it on our ports.
    OnPorts,
    /// We cannot honour it at all.
    OnDesign,
}

const COMMANDS: [(Treatment, &str); 14] = [
    (Treatment::Units, "set_units set_cmd_units set_time_unit set_load_unit"),
    (Treatment::Clock, "create_clock create_generated_clock"),
    (Treatment::Latency, "set_clock_latency unset_clock_latency remove_clock_latency set_propagated_clock"),
    (Treatment::InputDelay, "set_input_delay unset_input_delay remove_input_delay"),
    (Treatment::OutputDelay, "set_output_delay unset_output_delay remove_output_delay"),
    (Treatment::Uncertainty, "set_clock_uncertainty"),
    (
        Treatment::Number,
        "set_load set_input_transition set_drive set_max_fanout set_max_transition set_max_capacitance",
    ),
    (Treatment::DrivingCell, "set_driving_cell"),
    (Treatment::DontUse, "set_dont_use unset_dont_use"),
    (Treatment::Exception, "set_false_path set_multicycle_path set_max_delay"),
    (Treatment::ClockGroups, "set_clock_groups"),
    (
        Treatment::OnPorts,
        "set_case_analysis set_logic_zero set_logic_one set_logic_dc set_disable_timing set_ideal_network set_ideal_net \
         set_ideal_latency set_ideal_transition set_port_fanout_number set_fanout_load set_resistance set_assigned_delay \
         set_assigned_transition set_data_check set_min_capacitance",
    ),
    (
        Treatment::OnDesign,
        "set_timing_derate set_operating_conditions set_wire_load_model set_wire_load_selection_group set_pvt \
         unset_path_exceptions reset_path unset_clock_uncertainty remove_clock_uncertainty unset_clock_groups",
    ),
    (
        Treatment::Harmless,
        "current_instance set_hierarchy_separator set_clock_transition set_min_delay set_min_pulse_width set_max_area \
         set_max_dynamic_power set_max_leakage_power set_max_time_borrow set_clock_gating_check set_clock_sense set_sense \
         set_disable_inferred_clock_gating set_disable_clock_gating_check set_wire_load_mode set_wire_load_min_block_size \
         set_dont_touch set_dont_touch_network set_fix_hold set_fix_multiple_port_nets set_switching_activity \
         set_power_activity set_voltage create_voltage_area set_level_shifter_strategy set_level_shifter_threshold group_path \
         unset_propagated_clock remove_propagated_clock check_setup check_timing read_liberty read_verilog link_design",
    ),
];

fn find(name: &str) -> Option<(Treatment, &'static str)> {
    static SORTED: std::sync::OnceLock<std::collections::BTreeMap<&str, Treatment>> = std::sync::OnceLock::new();
    let each =
        |(treatment, names): (Treatment, &'static str)| names.split_whitespace().map(move |name| (name, treatment));
    let all = SORTED.get_or_init(|| COMMANDS.into_iter().flat_map(each).collect());
    let known = all.get_key_value(name).map(|(name, treatment)| (*treatment, *name));
    known.or(name.starts_with("report_").then_some((Treatment::Harmless, "report")))
}

/// `ps`, `10ps` or `1.0fF`, in the units that `base` has at a prefix of 1.
fn unit(text: &str, suffix: &str, base: f64) -> Option<f64> {
    const PREFIXES: [(&str, f64); 7] =
        [("f", 1e-15), ("p", 1e-12), ("n", 1e-9), ("u", 1e-6), ("m", 1e-3), ("k", 1e3), ("", 1.0)];
    let text = text.to_lowercase().replace(' ', "");
    let scaled = |(prefix, scale): (&str, f64)| match text.strip_suffix(suffix)?.strip_suffix(prefix)? {
        "" => Some(scale),
        number => Some(number.parse::<f64>().ok()? * scale),
    };
    // Rounded to the decimal that is meant.
    format!("{:.9e}", PREFIXES.into_iter().find_map(scaled)? * base)
        .parse()
        .ok()
        .filter(|unit| (1e-12..1e12).contains(unit))
}

impl Timer<'_> {
    fn set_units(&mut self, command: &str, words: &[Value]) -> Outcome<()> {
        const FLAGS: &str = "-time= -capacitance= -resistance= -voltage= -current= -power= -distance= -digits= \
            -picoseconds -nanoseconds -picofarads -femtofarads";
        let (arguments, units) = (Arguments::new(command, words, FLAGS), &mut self.units);
        for (flag, suffix, base, own) in [
            ("-time", "s", 1e9, &mut units.ns),
            ("-capacitance", "f", 1e12, &mut units.pf),
            ("-resistance", "ohm", 1e-3, &mut units.kohm),
        ] {
            if let Some(text) = arguments.get(flag).map(Value::text).transpose()? {
                *own = unit(text, suffix, base)
                    .map_or_else(|| error(format!("{} is no unit for {flag}", quoted(text))), Ok)?;
            }
        }
        let factor = || arguments.values.first().map_or(Ok(1.0), |factor| factor.real());
        match command {
            "set_time_unit" => units.ns = factor()? * if arguments.has("-picoseconds") { 1e-3 } else { 1.0 },
            "set_load_unit" => units.pf = factor()? * if arguments.has("-femtofarads") { 1e-3 } else { 1.0 },
            _ => {}
        }
        Ok(())
    }

    fn warn_if_ours(&mut self, command: &str, words: &[Value], context: &mut Context) -> Outcome<()> {
        for word in words.iter().filter(|word| {
            !word.text().is_ok_and(|text| text.starts_with('-') || crate::tcl::number::parse(text).is_some())
        }) {
            if !self.bits_of(word)?.is_empty() {
                context.warn(&format!("{command} on a port of this circuit is not honoured"));
            }
        }
        Ok(())
    }

    fn constrain(
        &mut self,
        treatment: Treatment,
        command: &'static str,
        words: &[Value],
        context: &mut Context,
    ) -> Outcome<()> {
        match treatment {
            Treatment::Harmless
                if self.subject.inside.is_some() && ["set_clock_transition", "current_instance"].contains(&command) =>
            {
                context.warn(&format!("{command} is not honoured"));
                Ok(())
            }
            Treatment::Harmless => Ok(()),
            _ if treatment > Treatment::Harmless && self.subject.cells.is_none() => {
                self.unused.insert(command);
                Ok(())
            }
            Treatment::Units => context.doubt().map_or(Ok(()), error).and_then(|()| self.set_units(command, words)),
            Treatment::Clock => self.create_clock(command, words, context),
            Treatment::Latency => self.set_latency(command, words, context),
            Treatment::InputDelay | Treatment::OutputDelay => self.set_delay(command, words, context),
            Treatment::Uncertainty => self.set_uncertainty(command, words, context),
            Treatment::Number => self.set_number(command, words, context),
            Treatment::DrivingCell => self.set_driving_cell(command, words, context),
            Treatment::DontUse => self.set_dont_use(command, words, context),
            Treatment::Exception => self.set_exception(command, words, context),
            Treatment::ClockGroups => self.set_clock_groups(command, words, context),
            Treatment::OnPorts if self.subject.inside.is_none() => self.warn_if_ours(command, words, context),
            // That is for the earliest times.
            Treatment::OnDesign
                if words.iter().any(|word| word.is("-early")) && !words.iter().any(|word| word.is("-late")) =>
            {
                Ok(())
            }
            Treatment::OnPorts | Treatment::OnDesign => {
                context.warn(&format!("{command} is not honoured"));
                Ok(())
            }
        }
    }
}

impl Host for Timer<'_> {
    fn knows(&self, name: &str) -> bool {
        queries::NAMES.contains(&name) || find(name).is_some()
    }

    fn call(&mut self, name: &str, words: &[Value], context: &mut Context) -> Outcome {
        let Some((treatment, command)) = find(name) else { return self.query(name, words) };
        match self.constrain(treatment, command, words, context) {
            // It is not known what it is about, and that may be us.
            Err(Stop::Unknown(reason) | Stop::Error(reason))
                if matches!(treatment, Treatment::InputDelay | Treatment::Units) =>
            {
                Err(Stop::Fatal(format!("{command} cannot be followed: {reason}")))
            }
            Err(Stop::Unknown(reason)) => {
                context.warn(&format!("{command} is passed over, since {reason}"));
                Ok(())
            }
            outcome => outcome,
        }
        .map(|()| Value::default())
    }

    fn pass_over(&self, name: &str, words: &[Value]) -> Outcome<()> {
        crate::tcl::spend(words.iter().map(|word| word.text().map_or(0, str::len)).sum())?;
        match words.iter().any(|word| word.text().is_ok_and(|text| text.contains("set_input_delay"))) {
            true => Err(Stop::Fatal(format!("set_input_delay inside the unknown command {} is not run", quoted(name)))),
            false => Ok(()),
        }
    }
}
