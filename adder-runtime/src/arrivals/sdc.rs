//! `set_input_delay` in an SDC file. Other commands are passed over, and nothing is executed.

use std::collections::BTreeMap;

use super::sdc_ports::{Delay, EXCEPT, MAX_WORK, apply};
use super::tcl::{Command, MAX_DEPTH, Parser, Piece, Word};
use super::{Fault, Ratio, Sheet, expr, numbers};
use crate::base::error::quoted;

/// Doubling a variable again and again must not fill the memory.
const MAX_VALUE: usize = 1 << 22;
const FLAGS: [&str; 7] =
    ["-min", "-max", "-rise", "-fall", "-add_delay", "-network_latency_included", "-source_latency_included"];

pub(super) fn is_sdc(text: &str) -> bool {
    let is_command = |line: &str| {
        !line.trim_start().starts_with('#') && (line.contains("set_input_delay") || line.starts_with("create_clock"))
    };
    text.lines().any(is_command)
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
    apply(&reader.delays, sheet)
}

/// The text of a word, without its substitutions.
fn literal(word: &Word) -> String {
    word.iter().map(|piece| if let Piece::Text(text) = piece { text.as_str() } else { "" }).collect()
}

impl Reader {
    fn statement(&mut self, command: &Command) -> Result<(), String> {
        let (name, arguments) = (literal(&command.words[0]), &command.words[1..]);
        match (name.trim_start_matches("::").trim_start_matches("sta::").to_ascii_lowercase().as_str(), arguments) {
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
                if let ("foreach" | "foreach_in_collection", Some(variables)) = (name.as_str(), arguments.first()) {
                    literal(variables)
                        .split_whitespace()
                        .for_each(|variable| self.forget(variable, &name, command.line));
                }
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
            ("remove_from_collection" | "delete_from_list", None) if arguments.len() == 2 => Ok(arguments[1]
                .split_whitespace()
                .fold(arguments[0].clone(), |list, port| format!("{list} {EXCEPT}{port}"))),
            ("set" | "incr", _) if !arguments.is_empty() => {
                self.forget(&arguments[0], name, command.line);
                Err(format!("{name} inside brackets is not supported"))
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
            let value = self.word(word, 0);
            let flag = value.as_ref().ok().filter(|text| text.starts_with('-') && expr::number(text).is_none());
            match flag.map(|flag| flag.to_ascii_lowercase()) {
                Some(flag) if flag == "-clock" => {
                    clock = self.word(arguments.next().ok_or("-clock needs a clock")?, 0)?
                }
                Some(flag) if flag == "-add" => flags.push("-add_delay".to_string()),
                Some(flag) => flags.push(flag),
                None => values.push(value),
            }
        }
        let unsupported = flags.iter().find(|flag| !FLAGS.contains(&flag.as_str()));
        let unsupported = unsupported.map(|flag| format!("set_input_delay with {} is not supported", quoted(flag)));
        let [time, ports] = &values[..] else {
            return Err(unsupported.unwrap_or("set_input_delay needs one delay and one list of ports".to_string()));
        };
        let time = unsupported.map_or(time.clone(), Err).and_then(|time| {
            expr::number(&time)
                .and_then(|time| time.value.times(self.unit))
                .ok_or_else(|| format!("{} is no delay", quoted(&time)))
        });
        let has = |flag: &str| flags.iter().any(|given| given == flag);
        if has("-max") || !has("-min") {
            let patterns =
                ports.clone()?.replace(['{', '}', '\\', '"'], "").split_whitespace().map(String::from).collect();
            let edges = [has("-rise") || !has("-fall"), has("-fall") || !has("-rise")];
            self.delays.push(Delay { line, time, clock, edges, adds: has("-add_delay"), patterns });
        }
        Ok(())
    }
}
