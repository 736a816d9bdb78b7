//! Settles the width and the arrival times of each input, of an `op` and of a datapath alike.

use std::borrow::Cow;

use adder_base::{Error, MAX_LIST, Message, Result, counted, message};
use adder_constraints::{Role, Wanted};
use adder_ir::{Function, PortShape};
use adder_lang::{MAX_ADDEND_WIDTH, Op, Operation, operand_name};

use super::table::{Key, Name, Options};
use super::times::{Converter, check_port_names, each_bit, wrong_length};
use super::value::Value;

const MAX_OPERANDS: usize = Operation::MAX_OPERANDS;
const MAX_FACTOR_WIDTH: usize = 128;

/// A value with the option that gives it.
type Given<T> = Option<(Name, T)>;

struct Input<'a> {
    name: String,
    role: Role,
    bits: Given<usize>,
    times: Given<Cow<'a, [f64]>>,
}

impl<'a> Input<'a> {
    /// The input at `index`. Its times are its own list, or else those of the first of `shared` that has any for it.
    fn new(options: &'a Options, index: usize, name: String, role: Role, bits: Given<usize>, shared: &[Key]) -> Self {
        let list = |name: Name| match options.values.get(&name)? {
            Value::Time(time) => Some((name, std::slice::from_ref(time).into())),
            Value::Times(times) => Some((name, times.into())),
            Value::TimeLists(lists) => Some((name, lists.get(index)?.into())),
            _ => None,
        };
        let times =
            list(Name::of_port(Key::Arrivals, &name)).or_else(|| shared.iter().find_map(|&key| list(key.into())));
        Self { name, role, bits, times }
    }

    fn own_width(&self) -> Given<usize> {
        self.bits.clone().or(self.times.as_ref().map(|(name, times)| (name.clone(), times.len())))
    }
}

pub(super) struct Inputs<'a> {
    options: &'a Options,
    all: Vec<Input<'a>>,
}

/// For each of so many operands, the option whose value or length gives its width, or else the one that is missing.
pub fn width_sources(options: &Options, op: Op, operands: usize) -> Vec<Name> {
    let inputs = Inputs::of_operation(options, op, operands);
    (0..operands).map(|index| inputs.width(index).map_or(missing(op, index).0.into(), |(name, _)| name)).collect()
}

impl<'a> Inputs<'a> {
    /// The operands, then `cin` and `sub` where they exist.
    pub fn of_operation(options: &'a Options, op: Op, operands: usize) -> Self {
        let operand = |index: usize| {
            let (role, widths, shared): (_, &[Key], &[Key]) = match (op, index) {
                (Op::Sum, _) => (Role::Operand, &[Key::Widths, Key::Width], &[Key::OperandArrivals, Key::Arrivals]),
                (_, 0) => (Role::Operand, &[Key::Width], &[Key::Arrivals]),
                (_, 1) => (Role::Operand, &[Key::WidthB, Key::Width], &[Key::Arrivals]),
                _ => (Role::Addend, &[Key::WidthC], &[]),
            };
            let bits = widths.iter().find_map(|&key| match options.get(key)? {
                Value::Counts(widths) => Some((key.into(), *widths.get(index)?)),
                _ => Some((key.into(), options.count(key)?)),
            });
            Input::new(options, index, operand_name(index), role, bits, shared)
        };
        let wire =
            |name: &str, key: Key| Input::new(options, 0, name.into(), Role::Wire, Some((key.into(), 1)), &[key]);
        let cin = options.has(Key::CarryIn).then(|| wire("cin", Key::CinArrival));
        let sub = (op == Op::AddSub).then(|| wire("sub", Key::SubArrival));
        Self { options, all: (0..operands).map(operand).chain(cin).chain(sub).collect() }
    }

    pub fn of_datapath(options: &'a Options, function: &Function) -> Result<Self> {
        let is_single = matches!(options.get(Key::Arrivals), Some(Value::Times(times)) if times.len() == 1);
        let input = |port: &PortShape| {
            // Like an adder's `cin`, a single wire is no operand.
            let shared = if port.is_vector || is_single { &[Key::Arrivals][..] } else { &[] };
            Input::new(options, 0, port.name.clone(), Role::Addend, Some((Key::Datapath.into(), port.ty.bits)), shared)
        };
        let mut all: Vec<Input> = function.inputs().iter().map(input).collect();
        let common = Name::from(Key::Arrivals);
        if options.has(common.key) && !all.iter().flat_map(|input| &input.times).any(|(name, _)| *name == common) {
            return Err(common.error("is not used, since no input of its width is left without a list"));
        }
        // A file's times that name no port serve only inputs that are alike.
        let open =
            all.iter().zip(function.inputs()).filter(|(input, _)| input.times.is_none()).map(|(_, port)| port.ty.bits);
        let widest = open.clone().max().filter(|&widest| open.clone().all(|bits| bits == 1 || bits == widest));
        let alike = all.iter_mut().zip(function.inputs()).filter(|(_, port)| Some(port.ty.bits) == widest);
        alike.for_each(|(input, _)| input.role = Role::Operand);
        Ok(Self { options, all })
    }

    /// The time of each bit of each input. `adder_limit` is an adder's most bits, and who sets that.
    pub fn settle(mut self, converter: &mut Converter, adder_limit: &(usize, Message)) -> Result<Vec<Vec<f64>>> {
        let names: Vec<&str> = self.all.iter().map(|input| input.name.as_str()).collect();
        check_port_names(self.options, Key::Arrivals, &names)?;
        // Before a file is read for so many bits.
        for (index, input) in self.all.iter().enumerate() {
            input.bits.iter().try_for_each(|width| self.check_width(index, width, adder_limit))?;
        }
        self.read_file(converter)?;
        let times = |index| self.times(index, converter, adder_limit).map_err(|error| error.in_operand(index));
        (0..self.all.len()).map(times).collect()
    }

    /// An adder's operands are equally wide, and a multiplier's b is as wide as a unless it has a width of its own.
    fn width(&self, index: usize) -> Given<usize> {
        let own = |index: usize| self.all[index].own_width();
        match (self.options.chosen_op(), index) {
            (Some(op), 0 | 1) if !op.compresses() => own(0).or(own(1)),
            (Some(Op::Multiply | Op::MultiplyAdd), 1) => own(1).or(own(0)),
            _ => own(index),
        }
    }

    fn check_width(&self, index: usize, (name, bits): &(Name, usize), adder_limit: &(usize, Message)) -> Result<()> {
        let (most, whose) = match self.options.chosen_op() {
            Some(Op::Multiply | Op::MultiplyAdd) if index < 2 => (MAX_FACTOR_WIDTH, "a factor".into()),
            Some(Op::MultiplyAdd | Op::Sum) => (MAX_ADDEND_WIDTH, "an addend".into()),
            Some(_) => adder_limit.clone(),
            None => return Ok(()),
        };
        if (1..=most).contains(bits) {
            return Ok(());
        }
        let gives = if *bits > MAX_LIST { "too many bits".to_string() } else { counted(*bits, "bit") };
        Err(name.error(message!("gives {gives}, but {} takes 1 to {most}", whose)).in_operand(index))
    }

    fn times(&self, index: usize, converter: &Converter, adder_limit: &(usize, Message)) -> Result<Vec<f64>> {
        let (Input { name: port, role, times, .. }, op) = (&self.all[index], self.options.chosen_op());
        let width = self.width(index).ok_or_else(|| no_width(op.unwrap_or_default(), index))?;
        self.check_width(index, &width, adder_limit)?;
        let (name, times) = match times {
            None => return Ok(vec![0.0; width.1]),
            Some((name, times)) if times.len() != width.1 => (name, times),
            Some((name, times)) if name.key == Key::ArrivalsFile => return Ok(times.to_vec()),
            Some((name, times)) => return each_bit(name, times, |time| converter.arrival(time)),
        };
        let bits = counted(width.1, "bit");
        let wanted = match op.is_none() || *role == Role::Wire {
            true => message!("{port} has {bits}"),
            false => message!("{} gives {bits} for {port}", &width.0),
        };
        let advice = match *name == Key::Arrivals.into() && op.is_none_or(Op::compresses) {
            true => message!("give this input its own times, as {}", &Name::of_port(Key::Arrivals, port)),
            false => "give one time for each bit".into(),
        };
        Err(wrong_length(name, times, message!("{}; {}", wanted, advice)))
    }

    /// Takes the times that no other option gives from `arrivals_file`.
    fn read_file(&mut self, converter: &mut Converter) -> Result<()> {
        let Some(Value::File(source)) = self.options.get(Key::ArrivalsFile) else { return Ok(()) };
        let operands = self.all.iter().filter(|input| input.role != Role::Wire).count();
        let names = if let Some(Value::Names(names)) = self.options.get(Key::Ports) { &names[..] } else { &[] };
        if self.options.has(Key::Ports) && (names.len() != operands || names.iter().any(|name| name.trim().is_empty()))
        {
            return Err(Error::about(Key::Ports, format!("needs {}, one for each operand", counted(operands, "name"))));
        }
        if self.all[..operands].iter().all(|input| input.times.is_some()) {
            return Err(Error::about(Key::ArrivalsFile, "is not used, since every operand has a list of its own"));
        }
        let open: Vec<_> = self.all.iter_mut().enumerate().filter(|(_, input)| input.times.is_none()).collect();
        let wanted = open.iter().map(|(index, input)| Wanted {
            name: names.get(*index).unwrap_or(&input.name).trim().to_string(),
            port: input.name.clone(),
            width: input.bits.as_ref().map(|(_, bits)| *bits),
            role: input.role,
            is_named: *index < names.len(),
        });
        let lists = converter.read(source, &Vec::from_iter(wanted))?;
        for ((_, input), times) in open.into_iter().zip(lists) {
            // A file need not have `cin` or `sub`.
            input.times = (!times.is_empty()).then(|| (Key::ArrivalsFile.into(), times.into()));
        }
        Ok(())
    }
}

/// The option that would give an operand's width, and the list that would do so too.
fn missing(op: Op, operand: usize) -> (Key, &'static str, Key) {
    match (op, operand) {
        (Op::Sum, _) => (Key::Widths, "each operand, or", Key::OperandArrivals),
        (_, 2) => (Key::WidthC, "c, or", Key::ArrivalsC),
        _ => (Key::Width, "each operand, or a time for each bit in", Key::Arrivals),
    }
}

fn no_width(op: Op, operand: usize) -> Error {
    let (key, whose, list) = missing(op, operand);
    Error::about(key, message!("is missing: give the bits of {whose} {}", list))
}

/// The number of a sum's operands, on which all lists of them have to agree.
pub(super) fn summands(options: &Options) -> Result<usize> {
    let length = |key: Key| match options.get(key)? {
        Value::Counts(widths) => Some((key, widths.len())),
        Value::TimeLists(lists) => Some((key, lists.len())),
        Value::Names(names) => Some((key, names.len())),
        _ => None,
    };
    let mut lengths = [Key::Widths, Key::OperandArrivals, Key::Ports].into_iter().filter_map(length);
    let (key, count) = lengths.next().ok_or_else(|| no_width(Op::Sum, 0))?;
    if !(2..=MAX_OPERANDS).contains(&count) {
        let gives = if count < 2 { counted(count, "operand") } else { "too many operands".to_string() };
        return Err(Error::about(key, format!("gives {gives}, but a sum takes 2 to {MAX_OPERANDS}")));
    }
    let Some((other, length)) = lengths.find(|&(_, length)| length != count) else { return Ok(count) };
    Err(Error::about(other, message!("has {}, but {} has {count}", counted(length, "operand"), key)))
}
