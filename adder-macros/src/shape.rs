//! The ports of a block's type, whose widths may be constants that only the compiler can see.

use adder_ir::{Clocking, Function, PortShape};
use adder_lang::{Operation, Subject, outline};
use adder_runtime::front::Key;
use adder_runtime::{Algorithm, Op, Value};
use proc_macro2::{Delimiter, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Error, Result};

use crate::given::{Given, Kind, bare};
use crate::parse::Call;
use crate::validate::{MAX_WIDTH, bare_options, check_names, located, ops};

/// The runtime crate has a block type for sums of up to this many operands.
const MAX_NAMED_OPERANDS: usize = 8;

#[derive(Clone)]
pub struct Shape {
    pub summary: String,
    /// Of its latency, only whether it is 0 counts.
    pub clocking: Clocking,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    /// `None` for a datapath. Its widths may be stand-ins.
    pub operation: Option<Operation>,
}

#[derive(Clone)]
pub struct Port {
    pub name: String,
    pub signed: bool,
    /// A literal, or an expression in braces; `None` for a single wire.
    pub width: Option<TokenStream>,
}

impl Shape {
    pub fn of(subject: &Subject, function: &Function, clocking: Clocking) -> Self {
        let port = |port: &PortShape| Port {
            name: port.name.clone(),
            signed: port.ty.signed,
            width: port.is_vector.then(|| literal(port.ty.bits)),
        };
        Self {
            summary: function.summary.clone(),
            clocking,
            inputs: function.inputs().iter().map(port).collect(),
            outputs: function.outputs().iter().map(port).collect(),
            operation: if let Subject::Operation(operation) = subject { Some(operation.clone()) } else { None },
        }
    }

    pub fn widths(&mut self) -> impl Iterator<Item = &mut TokenStream> {
        self.inputs.iter_mut().chain(&mut self.outputs).filter_map(|port| port.width.as_mut())
    }

    pub fn check_form(&self, call: &Call) -> Result<()> {
        if call.item.is_some() || self.operation.as_ref().is_none_or(|sum| sum.widths.len() <= MAX_NAMED_OPERANDS) {
            return Ok(());
        }
        let message = format!(
            "a sum of more than {MAX_NAMED_OPERANDS} operands needs a type of its own: write `timing_sum!(struct Name, ...)`"
        );
        Err(Error::new(Span::call_site(), message))
    }
}

fn literal(bits: usize) -> TokenStream {
    Literal::usize_unsuffixed(bits).into_token_stream()
}

/// An expression as a type's argument. Rust takes a generic parameter there only where it stands alone.
fn argument(call: &Call, tokens: &TokenStream, advice: &str) -> Result<TokenStream> {
    let trees = match &bare(tokens)[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Brace => bare(&group.stream()),
        trees => trees.to_vec(),
    };
    let parameter = |name: &syn::Ident| {
        call.item.iter().flat_map(|item| item.generics.const_params()).any(|own| own.ident == *name)
    };
    let mut open = if matches!(trees[..], [TokenTree::Ident(_)]) { Vec::new() } else { trees.clone() };
    while let Some(tree) = open.pop() {
        match tree {
            TokenTree::Group(group) => open.extend(group.stream()),
            TokenTree::Ident(name) if parameter(&name) => {
                let message = format!("Rust cannot compute a port's width from the parameter `{name}`; {advice}");
                return Err(Error::new(name.span(), message));
            }
            _ => {}
        }
    }
    Ok(quote!({ #(#trees)* }))
}

const OWN_PARAMETER: &str = "give this width a parameter of its own";

fn stated(call: &Call, count: &Given) -> Result<TokenStream> {
    if let Kind::Count(bits) = count.kind { Ok(literal(bits)) } else { argument(call, &count.tokens, OWN_PARAMETER) }
}

fn length(call: &Call, list: &Given) -> Result<TokenStream> {
    let (facade, tokens) = (&call.facade, &list.tokens);
    let span = tokens.clone().into_iter().next().map_or_else(Span::call_site, |first| first.span());
    let length = match (&list.kind, bare(tokens).last()) {
        (Kind::List(times), _) => return Ok(literal(times.len())),
        (Kind::Repeat(_, count), _) => return stated(call, count),
        (_, Some(TokenTree::Group(group))) if group.delimiter() == Delimiter::Parenthesis => {
            quote!(#facade::__private::length(|| #tokens))
        }
        _ => quote_spanned!(span=> (#tokens).len()),
    };
    argument(call, &length, "state the width, as in `width = N`")
}

/// The shape of a call that has constants.
pub fn deferred(call: &Call) -> Result<Shape> {
    for setting in &call.settings {
        let shaping = [Key::Op, Key::CarryIn, Key::Overflow, Key::Enable, Key::SignedPorts].contains(&setting.key);
        if shaping && !setting.given.is_literal() {
            let message = format!("`{}` decides which ports the type has, so it takes a literal", setting.name);
            return Err(Error::new_spanned(&setting.given.tokens, message));
        }
    }
    let Some(datapath) = &call.datapath else { return deferred_operation(call) };
    let function = outline(&datapath.text).and_then(|function| check_names(&function).map(|()| function));
    let function = function.map_err(|error| located(call, &error))?;
    let mut shape = Shape::of(&Subject::Datapath(String::new()), &function, clocking(call));
    let shapes = function.inputs().iter().chain(function.outputs());
    for (port, own) in shape.inputs.iter_mut().chain(&mut shape.outputs).zip(shapes) {
        if shape.clocking.ports().contains(&port.name.as_str()) {
            return Err(located(call, &own.refusal("is an input of this pipeline")));
        }
        if let Some(width) = datapath.width_of(&port.name) {
            port.width = Some(argument(call, width, OWN_PARAMETER)?);
        } else if !datapath.holes.is_empty() && !datapath.has_type(&port.name) && !own.is_condition {
            let name = &port.name;
            let message = format!("the width of `{name}` may rest on a constant; give it a type, as in `{name}: u<N>`");
            return Err(located(call, &own.error(&message)));
        }
    }
    Ok(shape)
}

/// A clock is there unless `stages` is known to be 1.
fn clocking(call: &Call) -> Clocking {
    let is_clocked = call.find(Key::Stages).is_some_and(|stages| !matches!(stages.kind, Kind::Count(1)));
    let enable = call.is_on(Key::Enable);
    Clocking { latency: usize::from(is_clocked || enable), enable }
}

fn deferred_operation(call: &Call) -> Result<Shape> {
    let word = call.find(Key::Op).map(|op| op.value(Key::Op.form()));
    let is_named = |op: &&Op| matches!(word, Some(Value::Word(word)) if word == op.to_string());
    let op = *ops(call).iter().find(is_named).unwrap_or(&ops(call)[0]);
    let operands = operand_widths(call, op)?;
    let (signed_ports, compresses) = (call.is_on(Key::SignedPorts), op.compresses());
    let result = match call.find(Key::WidthOut) {
        Some(bits) => stated(call, bits)?,
        None if !compresses => operands[0].clone(),
        None => {
            let (facade, op) = (&call.facade, format_ident!("{}", format!("{op:?}")));
            let signed = call.find(Key::Signed).filter(|signed| !signed.is_literal() && !signed_ports);
            let known = signed_ports || call.is_on(Key::Signed);
            let signed = signed.map_or_else(|| quote!(#known), |signed| signed.tokens.clone());
            let full = quote!(#facade::__private::full_width(#facade::Op::#op, &[#(#operands),*], #signed));
            argument(call, &full, "give the result's width a parameter of its own, as in `width_out = P`")?
        }
    };
    let operation = Operation {
        op,
        widths: vec![2; operands.len()],
        result_width: 2,
        signed: compresses && (signed_ports || call.is_on(Key::Signed)),
        signed_ports,
        carry_in: call.is_on(Key::CarryIn),
        overflow: call.is_on(Key::Overflow),
    };
    let mut shape = Shape::of(&Subject::Operation(operation.clone()), &operation.function(), clocking(call));
    shape.widths().zip(operands.into_iter().chain([result])).for_each(|(width, real)| *width = real);
    Ok(shape)
}

/// Each from the option that the runtime crate takes it from.
fn operand_widths(call: &Call, op: Op) -> Result<Vec<TokenStream>> {
    let per_operand = |key: Key| call.find(key).and_then(Given::elements);
    let (widths, lists) = (per_operand(Key::Widths), per_operand(Key::OperandArrivals));
    let count = match op {
        Op::MultiplyAdd => 3,
        Op::Sum => operand_count(call)?,
        _ => 2,
    };
    let own = |operand: usize| {
        let (width, times) = match operand {
            0 => (call.find(Key::Width), call.find(Key::ArrivalsA)),
            1 => (call.find(Key::WidthB).or(call.find(Key::Width)), call.find(Key::ArrivalsB)),
            2 if op == Op::MultiplyAdd => (call.find(Key::WidthC), call.find(Key::ArrivalsC)),
            _ => (call.find(Key::Width), call.find(Key::ArrivalsC).filter(|_| operand == 2)),
        };
        let width = widths.as_ref().and_then(|widths| widths.get(operand).copied()).or(width);
        let common = call.find(Key::Arrivals).filter(|_| operand < 2 || op == Op::Sum);
        let times = lists.as_ref().and_then(|lists| lists.get(operand).copied()).or(times).or(common);
        width.map(|width| stated(call, width)).or_else(|| times.map(|times| length(call, times)))
    };
    let width = |operand: usize| {
        let (width, key) = match (op, operand) {
            (Op::Sum, _) => (own(operand), Key::Widths),
            (_, 2) => (own(2), Key::WidthC),
            (Op::Multiply | Op::MultiplyAdd, _) => (own(operand).or_else(|| own(0)), Key::Width),
            _ => (own(0).or_else(|| own(1)), Key::Width),
        };
        let message = format!("`{}` is missing: with a constant among the options, the type needs it", key.name());
        width.unwrap_or_else(|| Err(Error::new(Span::call_site(), message)))
    };
    (0..count).map(width).collect()
}

fn operand_count(call: &Call) -> Result<usize> {
    let lists = || [Key::Widths, Key::OperandArrivals, Key::Ports].into_iter().filter_map(|key| call.find(key));
    let advice =
        "each operand is a port, so their number is a literal: write `widths = [N, M, 8]` or `widths = [N; 3]`";
    let unknown = call.find(Key::Widths).filter(|widths| widths.elements().is_none());
    match (unknown, lists().find_map(|list| Some((list, list.elements()?.len())))) {
        (None, Some((_, count @ 2..=Operation::MAX_OPERANDS))) => Ok(count),
        (None, Some((list, _))) => {
            Err(Error::new_spanned(&list.tokens, format!("a sum takes 2 to {} operands", Operation::MAX_OPERANDS)))
        }
        _ => Err(lists()
            .next()
            .map_or_else(|| Error::new(Span::call_site(), advice), |list| Error::new_spanned(&list.tokens, advice))),
    }
}

/// The ports that a faulty call most likely means, so that its uses raise no errors of their own.
pub fn nearest(call: &Call) -> Option<Shape> {
    if let Some(Ok(shape)) = (!call.is_literal()).then(|| deferred(call)) {
        return Some(shape);
    }
    let (subject, function) = match &call.datapath {
        Some(datapath) => (Subject::Datapath(String::new()), outline(&datapath.text).ok()?),
        None => nearest_operation(call)?,
    };
    let clocking = clocking(call);
    let is_taken =
        function.inputs().iter().chain(function.outputs()).any(|port| clocking.ports().contains(&&*port.name));
    check_names(&function)
        .ok()
        .map(|()| Shape::of(&subject, &function, if is_taken { Clocking::default() } else { clocking }))
}

fn nearest_operation(call: &Call) -> Option<(Subject, Function)> {
    use Key::*;
    const SHAPING: [Key; 10] = [Op, Width, WidthB, WidthC, Widths, WidthOut, Signed, SignedPorts, CarryIn, Overflow];
    let mut options = bare_options(call).algorithm(self::Algorithm::Ripple);
    for setting in call.settings.iter().filter(|setting| setting.port.is_none()) {
        match setting.given.value(setting.key.form()) {
            value if SHAPING.contains(&setting.key) => options = options.with(setting.key, value),
            Value::Times(times) if setting.key != Required && call.find(Width).is_none() => {
                options = options.with(setting.key, Value::Times(vec![0.0; times.len()]));
            }
            _ => {}
        }
    }
    // Leave out what the runtime objects to, and make up what it misses.
    for _ in 0..SHAPING.len() {
        let fault = match adder_runtime::front::subject(&options, MAX_WIDTH) {
            Ok(found) => return Some(found),
            Err(error) => Key::named(error.option()?)?,
        };
        options = match fault {
            Width | WidthC => options.with(fault, Value::Count(1)),
            Widths => options.without(Width).widths([1, 1]),
            _ => options.without(fault),
        };
    }
    None
}
