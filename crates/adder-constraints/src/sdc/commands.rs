//! What becomes of each command of a timer.

use adder_base::quoted;

use super::arguments::Arguments;
use super::{SdcSubject, Timer, queries};
use crate::tcl::{Context, Host, Outcome, Stop, Tolerance, Value, error, parse, spend};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Treatment {
    Units,
    Clock,
    Latency,
    Propagation,
    InputDelay,
    /// It cannot change a setup slack, in OpenSTA at least.
    Harmless,
    // Only mapping onto cells has a use for the rest.
    OutputDelay,
    Uncertainty,
    Transition,
    Number,
    DrivingCell,
    DontUse,
    Exception,
    ClockGroups,
    Derate,
    LibraryPart,
    Constant,
    Disabling,
    GatingCheck,
    BorrowLimit,
    /// It is refused on anything of ours, and so always in a whole design.
    RefusedOnOurs,
    Refused,
}

const COMMANDS: [(Treatment, &str); 22] = [
    (Treatment::Units, "set_units set_cmd_units set_time_unit set_load_unit"),
    (Treatment::Clock, "create_clock create_generated_clock"),
    (Treatment::Latency, "set_clock_latency unset_clock_latency remove_clock_latency"),
    (Treatment::Propagation, "set_propagated_clock unset_propagated_clock remove_propagated_clock"),
    (Treatment::InputDelay, "set_input_delay unset_input_delay remove_input_delay"),
    (Treatment::OutputDelay, "set_output_delay unset_output_delay remove_output_delay"),
    (Treatment::Uncertainty, "set_clock_uncertainty"),
    (Treatment::Transition, "set_clock_transition unset_clock_transition"),
    (
        Treatment::Number,
        "set_load set_input_transition set_drive set_max_fanout set_max_transition set_max_capacitance",
    ),
    (Treatment::DrivingCell, "set_driving_cell"),
    (Treatment::DontUse, "set_dont_use unset_dont_use"),
    (Treatment::Exception, "set_false_path set_multicycle_path set_max_delay set_min_delay"),
    (Treatment::ClockGroups, "set_clock_groups"),
    (Treatment::Derate, "set_timing_derate"),
    (Treatment::LibraryPart, "set_wire_load_model set_operating_conditions"),
    (Treatment::Constant, "set_case_analysis set_logic_zero set_logic_one"),
    (Treatment::Disabling, "set_disable_timing"),
    (Treatment::GatingCheck, "set_clock_gating_check"),
    (Treatment::BorrowLimit, "set_max_time_borrow"),
    (
        Treatment::RefusedOnOurs,
        "set_port_fanout_number set_resistance set_assigned_delay set_assigned_transition set_assigned_check \
         set_data_check set_clock_sense set_sense set_disable_inferred_clock_gating set_disable_clock_gating_check \
         set_pvt unset_case_analysis unset_disable_timing",
    ),
    (
        Treatment::Refused,
        "set_wire_load_selection_group unset_path_exceptions reset_path unset_clock_uncertainty \
         remove_clock_uncertainty unset_clock_groups unset_timing_derate delete_clock delete_generated_clock \
         current_instance set_hierarchy_separator read_spef read_sdf",
    ),
    (
        Treatment::Harmless,
        "set_min_pulse_width set_max_area set_max_dynamic_power set_max_leakage_power set_min_capacitance \
         set_fanout_load set_logic_dc set_ideal_network set_ideal_net set_ideal_latency set_ideal_transition \
         set_wire_load_mode set_wire_load_min_block_size set_dont_touch set_dont_touch_network set_fix_hold \
         set_fix_multiple_port_nets set_switching_activity set_power_activity set_voltage create_voltage_area \
         set_level_shifter_strategy set_level_shifter_threshold group_path check_setup check_timing read_liberty \
         read_verilog link_design",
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
    fn set_units(&mut self, command: &str, words: &[Value], context: &mut Context) -> Outcome<()> {
        const FLAGS: &str = "-time= -capacitance= -resistance= -voltage= -current= -power= -distance= -digits= \
            -picoseconds -nanoseconds -picofarads -femtofarads";
        let (arguments, mut units) = (Arguments::new(command, words, FLAGS), self.units);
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
        match command {
            _ if self.subject.library.is_none() || command == "set_cmd_units" => self.units = units,
            _ if [units.ns / self.units.ns, units.pf / self.units.pf].iter().all(|ratio| (ratio - 1.0).abs() < 1e-6) => {}
            "set_units" => context.warn(
                "set_units has other units than the library's, and as in OpenSTA those count; set_cmd_units changes them",
            ),
            _ => return error(format!("OpenSTA has no {command}; write set_cmd_units")),
        }
        Ok(())
    }

    /// Whether a command names anything of ours.
    fn is_on_ours(&mut self, words: &[Value]) -> Outcome<bool> {
        let is_list = |word: &&Value| !word.text().is_ok_and(|text| text.starts_with('-') || parse(text).is_some());
        for word in words.iter().filter(is_list) {
            if self.subject.inside.is_some() || !self.bits_of(word)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn constrain(
        &mut self,
        treatment: Treatment,
        command: &'static str,
        words: &[Value],
        context: &mut Context,
    ) -> Outcome<()> {
        let is_in_place = match command {
            "current_instance" => words.iter().all(|word| word.is("")),
            "set_hierarchy_separator" => words.iter().all(|word| word.is("/")),
            _ => false,
        };
        if treatment >= Treatment::Derate && self.subject.library.is_some() && !is_in_place {
            Self::refuse_doubt(context)?;
        }
        match treatment {
            _ if treatment == Treatment::Harmless || is_in_place => Ok(()),
            _ if treatment > Treatment::Harmless && self.subject.library.is_none() => {
                self.unused.insert(command);
                Ok(())
            }
            Treatment::Propagation if self.subject.has_stages && command.starts_with("set_") => {
                error(format!("{command} is not supported in a pipeline, whose clock is ideal"))
            }
            Treatment::Units => {
                context.doubt().map_or(Ok(()), error).and_then(|()| self.set_units(command, words, context))
            }
            Treatment::Clock => self.create_clock(command, words, context),
            Treatment::Latency => self.set_latency(command, words, context),
            Treatment::Propagation => self.set_propagated(command, words, context),
            Treatment::InputDelay | Treatment::OutputDelay => self.set_delay(command, words, context),
            Treatment::Uncertainty => self.set_uncertainty(command, words, context),
            Treatment::Transition => self.set_clock_transition(command, words, context),
            Treatment::Number => self.set_number(command, words, context),
            Treatment::DrivingCell => self.set_driving_cell(command, words, context),
            Treatment::DontUse => self.set_dont_use(command, words, context),
            Treatment::Exception => self.set_exception(command, words, context),
            Treatment::ClockGroups => self.set_clock_groups(command, words, context),
            Treatment::Derate => self.set_derate(command, words),
            Treatment::LibraryPart => self.set_library_part(command, words),
            Treatment::Constant => self.set_constant(command, words),
            Treatment::Disabling => self.set_disable_timing(command, words),
            Treatment::GatingCheck => self.set_gating_check(command, words),
            Treatment::BorrowLimit => self.set_borrow_limit(command, words),
            Treatment::RefusedOnOurs if !self.is_on_ours(words)? => Ok(()),
            Treatment::Harmless | Treatment::RefusedOnOurs | Treatment::Refused => {
                error(format!("{command} is not supported, and may change a slack"))
            }
        }
    }

    fn follow(
        &mut self,
        treatment: Treatment,
        command: &'static str,
        words: &[Value],
        context: &mut Context,
    ) -> Outcome<()> {
        match self.constrain(treatment, command, words, context) {
            // It would not help to catch this: the timer that signs off may well take the command.
            Err(Stop::Error(reason)) if self.subject.library.is_some() => {
                Err(Stop::Fatal(if reason.contains(command) { reason } else { format!("{command}: {reason}") }))
            }
            // It is not known what it is about, and that may be us.
            Err(Stop::Unknown(reason) | Stop::Error(reason))
                if matches!(treatment, Treatment::InputDelay | Treatment::Units) || self.subject.library.is_some() =>
            {
                Err(Stop::Fatal(format!("{command} cannot be followed: {reason}")))
            }
            Err(Stop::Unknown(reason)) => {
                context.warn(&format!("{command} is passed over, since {reason}"));
                Ok(())
            }
            outcome => outcome,
        }
    }
}

impl Host for Timer<'_> {
    fn tolerance(&self) -> Tolerance {
        match self.subject {
            SdcSubject { inside: Some(_), .. } => Tolerance::Nothing,
            SdcSubject { library: Some(_), .. } => Tolerance::Values,
            _ => Tolerance::Commands,
        }
    }

    fn knows(&self, name: &str) -> bool {
        queries::NAMES.contains(&name) || find(name).is_some()
    }

    fn call(&mut self, name: &str, words: &[Value], context: &mut Context) -> Outcome {
        let outcome = match find(name) {
            Some((treatment, command)) => self.follow(treatment, command, words, context).map(|()| Value::default()),
            None => self.query(name, words),
        };
        self.notices.drain(..).for_each(|notice| context.warn(&notice));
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
