//! `set_input_delay` in an SDC file. Other commands are passed over, and nothing is executed.

use std::collections::BTreeMap;

use super::tcl::{Command, MAX_DEPTH, Parser, Piece, Word};
use super::{Fault, Ratio, Sheet, expr, numbers};
use crate::error::quoted;
use crate::glob;

/// Doubling a variable again and again must not fill the memory.
const MAX_VALUE: usize = 1 << 22;
/// Bits visited and bytes copied. The widest adder, constrained a few times over, stays below.
const MAX_WORK: usize = 1 << 26;

pub(super) fn is_sdc(text: &str) -> bool {
    let is_command = |line: &str| {
        !line.trim_start().starts_with('#') && (line.contains("set_input_delay") || line.starts_with("create_clock"))
    };
    text.lines().any(is_command)
}

/// One `set_input_delay` that sets a latest arrival.
struct Delay {
    line: usize,
    time: Ratio,
    clock: String,
    edges: [bool; 2],
    adds: bool,
    patterns: Vec<String>,
}

/// A variable that could not be worked out is an error only where it is needed.
type Value = Result<String, String>;

struct Reader {
    variables: BTreeMap<String, Value>,
    /// The ns in the file's unit of time.
    unit: Ratio,
    delays: Vec<Delay>,
    work: usize,
}

pub(super) fn read(text: &str, sheet: &mut Sheet) -> Result<(), Fault> {
    sheet.is_in_ns = true;
    let mut reader = Reader { variables: BTreeMap::new(), unit: Ratio::whole(1), delays: Vec::new(), work: 0 };
    let mut parser = Parser::new(text, 1);
    while let Some(command) = parser.command(0)? {
        reader.statement(&command).map_err(|why| Fault::at(command.line, why))?;
    }
    if reader.delays.is_empty() {
        return Err(Fault::new("has no set_input_delay for a latest arrival"));
    }
    (0..sheet.wanted.len()).try_for_each(|operand| apply(&reader.delays, operand, sheet))
}

/// The text of a word, without its substitutions.
fn literal(word: &Word) -> String {
    word.iter().map(|piece| if let Piece::Text(text) = piece { text.as_str() } else { "" }).collect()
}

impl Reader {
    fn statement(&mut self, command: &Command) -> Result<(), String> {
        let (name, arguments) = (literal(&command.words[0]), &command.words[1..]);
        match (name.to_ascii_lowercase().as_str(), arguments) {
            ("set", [variable, value]) => {
                let value = self.word(value, 0).map_err(|why| {
                    format!("{} from line {} is not known: {why}", quoted(&literal(variable)), command.line)
                });
                self.variables.insert(
                    literal(variable).trim_start_matches("::").to_string(),
                    value.map_err(|why| why.chars().take(400).collect()),
                );
            }
            ("set_input_delay", _) => self.input_delay(arguments, command.line)?,
            ("set_units" | "set_cmd_units", _) => {
                if let Some(pair) = arguments.windows(2).find(|pair| literal(&pair[0]) == "-time") {
                    let text = self.word(&pair[1], 0)?;
                    let scaled = numbers::time(&text).and_then(|(number, unit)| number.times(unit?));
                    self.unit = numbers::unit(&text)
                        .or(scaled)
                        .ok_or_else(|| format!("{} is no unit of time", quoted(&text)))?;
                }
            }
            ("unset_input_delay" | "remove_input_delay", _) => {
                return Err(format!("{name} is not supported; write the constraints out with write_sdc"));
            }
            ("incr" | "append" | "lappend" | "unset", [variable, ..]) => {
                self.forget(&literal(variable), &name, command.line)
            }
            _ => {
                // A body that is not run may hide a constraint, or change a variable.
                for body in arguments.iter().map(literal) {
                    if body.contains("set_input_delay") && name != "puts" {
                        return Err(format!(
                            "set_input_delay inside {} is not run; write the constraints out with write_sdc",
                            quoted(&name)
                        ));
                    }
                    let words: Vec<&str> = body
                        .split(|c: char| c.is_whitespace() || "{};[".contains(c))
                        .filter(|word| !word.is_empty())
                        .collect();
                    for pair in words.windows(2).filter(|pair| ["set", "incr"].contains(&pair[0]) && name != "puts") {
                        self.forget(pair[1], &name, command.line);
                    }
                }
            }
        }
        Ok(())
    }

    fn forget(&mut self, variable: &str, command: &str, line: usize) {
        let why = format!("{} is changed by {} on line {line}, which is not run", quoted(variable), quoted(command));
        self.variables.insert(variable.to_string(), Err(why));
    }

    fn word(&mut self, word: &Word, depth: usize) -> Value {
        let mut text = String::new();
        for piece in word {
            match piece {
                Piece::Text(part) => text += part,
                Piece::Variable(name) => {
                    let value = self.variables.get(name.trim_start_matches("::"));
                    text += value.ok_or_else(|| format!("the variable {} is not set", quoted(name)))?.as_ref()?;
                }
                Piece::Script(commands) => {
                    text += &commands.last().map_or(Ok(String::new()), |command| self.call(command, depth + 1))?
                }
            }
            if text.len() > MAX_VALUE || self.work > MAX_WORK {
                return Err("variables grow too long".to_string());
            }
        }
        self.work += text.len();
        Ok(text)
    }

    /// The few commands whose result follows from the file alone.
    fn call(&mut self, command: &Command, depth: usize) -> Value {
        if depth > MAX_DEPTH {
            return Err(format!("expressions nest more than {MAX_DEPTH} deep"));
        }
        let words: Vec<String> = command.words.iter().map(|word| self.word(word, depth)).collect::<Result<_, _>>()?;
        let (name, arguments) = (words[0].as_str(), &words[1..]);
        let flag = arguments
            .iter()
            .find(|word| word.starts_with('-') && !["-quiet", "-nocase", "-no_clocks"].contains(&word.as_str()));
        match (name.to_ascii_lowercase().as_str(), flag) {
            ("expr", _) => {
                let inner = Parser::new(&arguments.join(" "), command.line)
                    .pieces(depth, |_| false)
                    .map_err(|fault| fault.message)?;
                Ok(expr::evaluate(&self.word(&inner, depth)?)?.text())
            }
            ("get_ports" | "get_port" | "get_pins" | "get_clocks" | "get_clock" | "list" | "concat", None) => {
                Ok(arguments.iter().filter(|word| !word.starts_with('-')).cloned().collect::<Vec<_>>().join(" "))
            }
            ("all_inputs", None) => Ok("*".to_string()),
            // The tools take an unescaped `a[3]` or `a[*]` as a name too.
            _ if arguments.is_empty() && name.bytes().all(|byte| b"0123456789*?:".contains(&byte)) => {
                Ok(format!("[{name}]"))
            }
            (_, Some(flag)) => Err(format!("{} with {} is not supported", quoted(name), quoted(flag))),
            _ => Err(format!(
                "{} is not supported, since nothing is executed; write the constraints out with write_sdc",
                quoted(name)
            )),
        }
    }

    fn input_delay(&mut self, arguments: &[Word], line: usize) -> Result<(), String> {
        let (mut flags, mut values, mut clock) = (Vec::new(), Vec::new(), String::new());
        let mut arguments = arguments.iter();
        while let Some(word) = arguments.next() {
            let text = self.word(word, 0)?;
            match text.to_ascii_lowercase().as_str() {
                "-clock" => clock = self.word(arguments.next().ok_or("-clock needs a clock")?, 0)?,
                "-add" => flags.push("-add_delay".to_string()),
                flag @ ("-min"
                | "-max"
                | "-rise"
                | "-fall"
                | "-add_delay"
                | "-network_latency_included"
                | "-source_latency_included") => flags.push(flag.to_string()),
                flag if flag.starts_with('-') && expr::number(flag).is_none() => {
                    return Err(format!("set_input_delay with {} is not supported", quoted(&text)));
                }
                _ => values.push(text),
            }
        }
        let [time, ports] = &values[..] else {
            return Err("set_input_delay needs one delay and one list of ports".to_string());
        };
        let time = expr::number(time)
            .and_then(|time| time.value.times(self.unit))
            .ok_or_else(|| format!("{} is no delay", quoted(time)))?;
        let has = |flag: &str| flags.iter().any(|given| given == flag);
        if has("-max") || !has("-min") {
            let patterns =
                ports.replace(['{', '}', '\\', '"'], "").split_whitespace().map(str::to_ascii_lowercase).collect();
            let edges = [has("-rise") || !has("-fall"), has("-fall") || !has("-rise")];
            self.delays.push(Delay { line, time, clock, edges, adds: has("-add_delay"), patterns });
        }
        Ok(())
    }
}

/// The bits of a port that a pattern names.
enum Bits {
    /// `a[3]` or `a[7:0]`.
    Range(usize, usize),
    /// `a`, `a*` or `a[*]`.
    All,
    /// Those whose name matches, as with `a[1?]`.
    Matching,
    None,
}

fn bits(pattern: &str, port: &str) -> Bits {
    let (stem, index) = pattern.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')).unwrap_or((pattern, "*"));
    let (first, last) = index.split_once(':').unwrap_or((index, index));
    match (glob::matches(stem, port), first.parse::<usize>(), last.parse::<usize>()) {
        (true, Ok(first), Ok(last)) => Bits::Range(first.min(last), first.max(last)),
        (true, ..) if index == "*" => Bits::All,
        (true, ..) => Bits::Matching,
        _ if !pattern.ends_with(']') && pattern.starts_with(&format!("{port}[")) => Bits::Matching,
        _ => Bits::None,
    }
}

/// Plays the commands in order on one operand. A bit's arrival is its latest on either edge.
fn apply(delays: &[Delay], operand: usize, sheet: &mut Sheet) -> Result<(), Fault> {
    let (port, stated) = (sheet.wanted[operand].name.to_ascii_lowercase(), sheet.wanted[operand].width);
    let (mut named, mut wildcard) = (0, None);
    for (delay, pattern) in delays.iter().flat_map(|delay| delay.patterns.iter().map(move |pattern| (delay, pattern))) {
        match bits(pattern, &port) {
            Bits::Range(_, last) => named = sheet.check_bit(operand, last, delay.line).map(|()| named.max(last + 1))?,
            Bits::All | Bits::Matching => wildcard = wildcard.or(Some((delay.line, pattern))),
            Bits::None => sheet.note_other(pattern),
        }
    }
    if let (None, Some((line, pattern))) = (stated, wildcard) {
        return Err(Fault::at(
            line,
            format!("{} does not say how many bits there are; give the `width`", quoted(pattern)),
        ));
    }

    let (width, mut work) = (stated.unwrap_or(named), 0);
    // For each bit, the commands in force on each edge: one for each clock.
    let mut in_force: Vec<[Vec<&Delay>; 2]> = vec![Default::default(); width];
    for (delay, pattern) in delays.iter().flat_map(|delay| delay.patterns.iter().map(move |pattern| (delay, pattern))) {
        let kind = bits(pattern, &port);
        let range = match kind {
            Bits::Range(first, last) => first..last + 1,
            Bits::All | Bits::Matching => 0..width,
            Bits::None => continue,
        };
        for bit in range {
            work += if matches!(kind, Bits::Matching) { 16 } else { 1 + in_force[bit][0].len() };
            if work > MAX_WORK {
                return Err(Fault::at(delay.line, "the same bits are constrained too many times over"));
            }
            if matches!(kind, Bits::Matching) && !glob::matches(pattern, &format!("{port}[{bit}]")) {
                continue;
            }
            for (standing, is_set) in in_force[bit].iter_mut().zip(delay.edges) {
                // Without -add_delay, a command replaces its own edges, and all of other clocks.
                standing.retain(|earlier| delay.adds || earlier.clock == delay.clock && !is_set);
                match standing.iter_mut().find(|earlier| earlier.clock == delay.clock) {
                    Some(earlier) if is_set && earlier.time < delay.time => *earlier = delay,
                    None if is_set => standing.push(delay),
                    _ => {}
                }
            }
        }
    }
    for (bit, edges) in in_force.iter().enumerate() {
        if let Some(latest) = edges.iter().flatten().max_by_key(|delay| delay.time) {
            sheet.set(operand, bit, latest.time, latest.line)?;
        }
    }
    Ok(())
}
