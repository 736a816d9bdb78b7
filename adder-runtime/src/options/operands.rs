//! Settles the width and the arrival times of each operand.

use adder_base::{Error, MAX_LIST, Result, counted};
use adder_constraints::{Role, Wanted};
use adder_lang::{MAX_ADDEND_WIDTH, Op, Operation, operand_name};

use super::clock::{Clock, each_bit};
use super::table::{Key, Options};
use super::value::Value;

const MAX_OPERANDS: usize = Operation::MAX_OPERANDS;
const MAX_FACTOR_WIDTH: usize = 128;

pub(super) struct Operands {
    pub widths: Vec<usize>,
    /// Of the operands, then of `cin` and `sub` where they exist.
    pub arrivals: Vec<Vec<f64>>,
}

/// A value with the option that gave it.
type Given<T> = Option<(Key, T)>;

pub(super) fn resolve_operands(
    options: &Options,
    op: Op,
    adder_limit: (usize, &str),
    clock: &Clock,
) -> Result<Operands> {
    let count = operand_count(options, op)?;
    let limit = |operand: usize| match op {
        Op::Multiply | Op::MultiplyAdd if operand < 2 => (MAX_FACTOR_WIDTH, "a factor"),
        Op::MultiplyAdd | Op::Sum => (MAX_ADDEND_WIDTH, "an addend"),
        _ => adder_limit,
    };
    let check_width = |operand: usize, key: Key, width: usize| {
        let (most, whose) = limit(operand);
        if (1..=most).contains(&width) {
            return Ok(());
        }
        let gives = if width > MAX_LIST { "too many bits".to_string() } else { counted(width, "bit") };
        Err(Error::about(key, format!("gives {gives}, but {whose} takes 1 to {most}")).in_operand(operand))
    };

    let stated: Vec<Given<usize>> = (0..count).map(|operand| stated_width(options, op, operand)).collect();
    for (operand, width) in stated.iter().enumerate() {
        if let Some((key, width)) = *width {
            check_width(operand, key, width)?;
        }
    }
    let mut lists: Vec<Given<Vec<f64>>> = Vec::new();
    for (operand, width) in stated.iter().enumerate() {
        let checked = |(key, times): (Key, &[f64])| {
            if width.is_none() {
                check_width(operand, key, times.len())?;
            }
            let times = each_bit(key, times, |time| clock.arrival(time));
            times.map(|times| (key, times)).map_err(|error| error.in_operand(operand))
        };
        lists.push(stated_times(options, op, operand).map(checked).transpose()?);
    }
    let mut wires = Vec::new();
    for (name, key, exists) in
        [("cin", Key::CinArrival, options.has(Key::CarryIn)), ("sub", Key::SubArrival, op == Op::AddSub)]
    {
        let time = options.time(key).map(|time| clock.arrival(time).map_err(|why| Error::about(key, why)));
        wires.extend(exists.then_some((name, time.transpose()?)));
    }
    read_file(options, op, &stated, clock, &mut lists, &mut wires)?;

    let own = |operand: usize| stated[operand].or(lists[operand].as_ref().map(|(key, times)| (*key, times.len())));
    let mut operands = Operands { widths: Vec::new(), arrivals: Vec::new() };
    for (operand, list) in lists.iter().enumerate() {
        let width = match op {
            Op::Sum => own(operand),
            Op::MultiplyAdd if operand == 2 => own(2),
            Op::Multiply | Op::MultiplyAdd if operand == 1 => own(1).or(own(0)),
            Op::Multiply | Op::MultiplyAdd => own(0),
            _ => own(0).or(own(1)),
        };
        let (width_key, width) = width.ok_or_else(|| no_width(op, operand))?;
        check_width(operand, width_key, width)?;
        if let Some((key, times)) = list.as_ref().filter(|(_, times)| times.len() != width) {
            let has = if times.len() > MAX_LIST { "too many times".to_string() } else { counted(times.len(), "time") };
            let (name, bits, source) = (operand_name(operand), counted(width, "bit"), width_key.name());
            let advice = match key {
                Key::Arrivals if op.compresses() => "operands of different widths each need a list of their own",
                _ => "give one time for each bit",
            };
            let complaint = format!("has {has}, but `{source}` gives {bits} for {name}; {advice}");
            return Err(Error::about(*key, complaint).in_operand(operand));
        }
        operands.widths.push(width);
        operands.arrivals.push(list.as_ref().map_or_else(|| vec![0.0; width], |(_, times)| times.clone()));
    }
    operands.arrivals.extend(wires.into_iter().map(|(_, time)| vec![time.unwrap_or(0.0)]));
    Ok(operands)
}

fn operand_count(options: &Options, op: Op) -> Result<usize> {
    if op != Op::Sum {
        return Ok(if op == Op::MultiplyAdd { 3 } else { 2 });
    }
    let length = |key: Key| match options.values.get(&key)? {
        Value::Counts(widths) => Some((key, widths.len())),
        Value::TimeLists(lists) => Some((key, lists.len())),
        Value::Names(names) => Some((key, names.len())),
        _ => None,
    };
    let mut lengths = [Key::Widths, Key::OperandArrivals, Key::Ports].into_iter().filter_map(length);
    let (key, count) = lengths.next().ok_or_else(|| no_width(op, 0))?;
    if !(2..=MAX_OPERANDS).contains(&count) {
        let gives = if count < 2 { counted(count, "operand") } else { "too many operands".to_string() };
        return Err(Error::about(key, format!("gives {gives}, but a sum takes 2 to {MAX_OPERANDS}")));
    }
    if let Some((other, length)) = lengths.find(|&(_, length)| length != count) {
        return Err(Error::about(
            other,
            format!("has {}, but `{}` has {count}", counted(length, "operand"), key.name()),
        ));
    }
    if count == 2 && options.has(Key::ArrivalsC) {
        return Err(Error::about(Key::ArrivalsC, "needs a third operand"));
    }
    Ok(count)
}

fn no_width(op: Op, operand: usize) -> Error {
    let (key, advice) = match op {
        Op::Sum => (Key::Widths, "give the bits of each operand, or `operand_arrivals`"),
        Op::MultiplyAdd if operand == 2 => (Key::WidthC, "give the bits of c, or `arrivals_c`"),
        _ => (Key::Width, "give the bits of each operand, or a time for each bit in `arrivals`"),
    };
    Error::about(key, format!("is missing: {advice}"))
}

fn stated_width(options: &Options, op: Op, operand: usize) -> Given<usize> {
    let of = |key: Key| options.count(key).map(|width| (key, width));
    match (options.values.get(&Key::Widths), op, operand) {
        (Some(Value::Counts(widths)), ..) => Some((Key::Widths, widths[operand])),
        (_, Op::MultiplyAdd, 2) => of(Key::WidthC),
        (_, _, 1) => of(Key::WidthB).or(of(Key::Width)),
        _ => of(Key::Width),
    }
}

fn stated_times(options: &Options, op: Op, operand: usize) -> Given<&[f64]> {
    if let Some(Value::TimeLists(lists)) = options.values.get(&Key::OperandArrivals) {
        return Some((Key::OperandArrivals, &lists[operand]));
    }
    let of = |key: Key| options.times(key).map(|times| (key, times));
    let own = [Key::ArrivalsA, Key::ArrivalsB, Key::ArrivalsC].get(operand).and_then(|&key| of(key));
    own.or(of(Key::Arrivals).filter(|_| shares_arrivals(op, operand)))
}

/// Whether a single list of times, for "the operands", covers this one.
fn shares_arrivals(op: Op, operand: usize) -> bool {
    operand < 2 || op == Op::Sum
}

/// Fills the lists, and the times of single wires, that no option gave from `arrivals_file`.
fn read_file(
    options: &Options,
    op: Op,
    stated: &[Given<usize>],
    clock: &Clock,
    lists: &mut [Given<Vec<f64>>],
    wires: &mut [(&str, Option<f64>)],
) -> Result<()> {
    let Some(Value::File(source)) = options.values.get(&Key::ArrivalsFile) else { return Ok(()) };
    let names = file_names(options, lists.len())?;
    let open: Vec<usize> = (0..lists.len()).filter(|&operand| lists[operand].is_none()).collect();
    if open.is_empty() {
        return Err(Error::about(Key::ArrivalsFile, "is not used, since every operand has a list of its own"));
    }
    let operand = |&operand: &usize| Wanted {
        name: names.map_or_else(|| operand_name(operand), |names| names[operand].trim().to_string()),
        port: operand_name(operand),
        width: stated[operand].map(|(_, width)| width),
        role: if shares_arrivals(op, operand) { Role::Operand } else { Role::Addend },
        is_named: names.is_some(),
    };
    let open_wires: Vec<_> = wires.iter_mut().filter(|(_, time)| time.is_none()).collect();
    let wire =
        |name: &str| Wanted { name: name.into(), port: name.into(), width: Some(1), role: Role::Wire, is_named: false };
    let wanted: Vec<Wanted> = open.iter().map(operand).chain(open_wires.iter().map(|(name, _)| wire(name))).collect();
    let mut read = clock.read(source, &wanted)?.into_iter();
    for (operand, times) in open.into_iter().zip(&mut read) {
        lists[operand] = Some((Key::ArrivalsFile, times));
    }
    for ((_, time), times) in open_wires.into_iter().zip(read) {
        *time = times.first().copied();
    }
    Ok(())
}

/// The names that `ports` gives to `count` operands.
pub(super) fn file_names(options: &Options, count: usize) -> Result<Option<&Vec<String>>> {
    match options.values.get(&Key::Ports) {
        Some(Value::Names(names)) if names.len() != count || names.iter().any(|name| name.trim().is_empty()) => {
            Err(Error::about(Key::Ports, format!("needs {}, one for each operand", counted(count, "name"))))
        }
        Some(Value::Names(names)) => Ok(Some(names)),
        _ => Ok(None),
    }
}
