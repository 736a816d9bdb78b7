//! How long each path of a whole design may take.
//!
//! The points where paths start, and those where they end, fall into *classes*: by their clock's edge,
//! and by the exceptions that name them. All paths between two classes have the same allowance.

use std::collections::BTreeMap;

use super::Constraints;
use super::clocks::{Edge, End};
use super::deadlines::has_clock;
use super::exceptions::{Ends, Exception, Rule};
use super::times::Reference;
use crate::base::text::Fault;
use crate::tcl::Place;

/// The timer goes through the design once for each class of starts.
const MAX_CLASSES: usize = 512;
const MAX_EXCEPTIONS: usize = 1 << 12;

/// Where paths start or end.
pub(crate) enum Point {
    /// A bus and a bit.
    Port(usize, usize),
    /// With the names of its cell and of the pins that stand for it.
    Pin { names: Vec<String>, clocks: Vec<Edge> },
}

/// A point's class, and the ns that each edge takes outside the design.
#[derive(Clone, Copy)]
pub(crate) struct Tag {
    pub class: usize,
    pub delay: [f64; 2],
}

/// In ns.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// The part that grows with the clocks' periods.
    pub span: f64,
    pub fixed: f64,
}

impl Allowance {
    /// With all periods so many times as long.
    pub fn at(self, scale: f64) -> f64 {
        self.span * scale + self.fixed
    }
}

pub(crate) struct Timetable {
    /// A point with no tag is not timed.
    pub starts: Vec<Vec<Tag>>,
    pub ends: Vec<Vec<Tag>>,
    /// By the class of the start, and then of the end.
    pub allowances: Vec<Vec<Option<Allowance>>>,
    /// The shortest of its clocks'.
    pub period: f64,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Class {
    /// `None` for a point with no clock and no delay.
    reference: Option<Reference>,
    named_by: Vec<usize>,
}

/// What a point is timed against, the ns outside, and the command that says so.
type Timed = (Option<Reference>, [f64; 2], Place);

/// Each with its number, and a command that uses it.
type Classes = BTreeMap<Class, (usize, Place)>;

impl Timetable {
    /// For one clock of 1 ns, whose edge each pin has, and at whose rise the ports are.
    pub fn of_one_clock(starts: &[Point], ends: &[Point]) -> Self {
        let tags = |point: &Point| match point {
            Point::Port(..) => vec![Tag { class: 0, delay: [0.0; 2] }],
            Point::Pin { clocks, .. } => {
                clocks.iter().map(|edge| Tag { class: edge.falls.into(), delay: [0.0; 2] }).collect()
            }
        };
        let [whole, half] = [1.0, 0.5].map(|span| Some(Allowance { span, fixed: 0.0 }));
        let [starts, ends] = [starts, ends].map(|points| points.iter().map(tags).collect());
        Self { starts, ends, allowances: vec![vec![whole, half], vec![half, whole]], period: 1.0 }
    }
}

impl Constraints<'_> {
    /// The clocks that start at a port or a pin.
    pub fn clocks_at(&self, source: &str) -> Vec<usize> {
        self.timer.clocks.at(source)
    }

    pub fn timetable(&mut self, starts: &[Point], ends: &[Point]) -> Result<Timetable, Fault> {
        if self.timer.exceptions.len() > MAX_EXCEPTIONS {
            return Err(Fault::new(format!("has more than {MAX_EXCEPTIONS} exceptions")));
        }
        for exception in self.timer.exceptions.iter().filter(|exception| exception.is_partial) {
            let warning = format!("{} is passed over, since it has -through or is for one edge", exception.command);
            self.context.warn_at(exception.rule.place, &warning);
        }
        let ((starts, launches), (ends, captures)) = (self.tags(starts, End::Launch)?, self.tags(ends, End::Capture)?);
        let mut allowances = vec![vec![None; captures.len()]; launches.len()];
        for (launch, &(row, _)) in &launches {
            for (capture, &(column, user)) in &captures {
                allowances[row][column] = self.allowance(launch, capture, user)?;
            }
        }
        let mut period = f64::INFINITY;
        for (edge, user) in captures.iter().filter_map(|(class, own)| Some((class.reference?.edge?, own.1))) {
            period = period.min(self.timer.clocks.waveform(edge.clock, user, &self.context)?.period);
        }
        Ok(Timetable { starts, ends, allowances, period })
    }

    fn tags(&self, points: &[Point], end: End) -> Result<(Vec<Vec<Tag>>, Classes), Fault> {
        let (mut all, mut classes) = (Vec::new(), Classes::new());
        for point in points {
            let names = |ends: &Ends| match point {
                Point::Port(bus, bit) => ends.bits.contains(&(*bus, *bit)),
                Point::Pin { names, .. } => names.iter().any(|name| ends.inner.contains(name)),
            };
            let side = |exception: &Exception| {
                if end == End::Launch { &exception.from } else { &exception.to }.as_ref().is_some_and(names)
            };
            let named_by: Vec<usize> =
                (0..self.timer.exceptions.len()).filter(|&index| side(&self.timer.exceptions[index])).collect();
            let mut references = self.references_of(point, end)?;
            references.extend((references.is_empty() && !named_by.is_empty()).then_some((
                None,
                [0.0; 2],
                Place::default(),
            )));
            let tag = |(reference, delay, user)| {
                let next = classes.len();
                Tag {
                    class: classes.entry(Class { reference, named_by: named_by.clone() }).or_insert((next, user)).0,
                    delay,
                }
            };
            all.push(references.into_iter().map(tag).collect());
            if classes.len() > MAX_CLASSES {
                return Err(Fault::new(format!("tells more than {MAX_CLASSES} kinds of start or end apart")));
            }
        }
        Ok((all, classes))
    }

    fn references_of(&self, point: &Point, end: End) -> Result<Vec<Timed>, Fault> {
        let (bus, bit) = match *point {
            Point::Port(bus, _) if self.timer.ports.bus(bus).is_input != (end == End::Launch) => return Ok(Vec::new()),
            Point::Port(bus, bit) => (bus, bit),
            Point::Pin { ref clocks, .. } => {
                let of = |&edge: &Edge| {
                    (Some(Reference { edge: Some(edge), latencies: [true; 2] }), [0.0; 2], Place::default())
                };
                return Ok(clocks.iter().map(of).collect());
            }
        };
        let mut references = Vec::new();
        for (delay, user) in
            self.timer.delays[bus].get(bit).into_iter().flatten().filter_map(|own| Some((own, own.place()?)))
        {
            let [rise, fall] =
                delay.times.each_ref().map(|time| time.as_ref().map(|time| time.get(&self.context)).transpose());
            references.push((
                Some(delay.reference),
                [rise?, fall?].map(|time| time.copied().unwrap_or(f64::NEG_INFINITY)),
                user,
            ));
        }
        Ok(references)
    }

    /// As in a timer, the stronger kind of exception wins, then the one that names more, and then the later.
    fn rule(&self, launch: &Class, capture: &Class) -> Result<Rule, Fault> {
        let mut best = ((0, [0; 4]), Rule::Cycles(1.0, false));
        for (index, exception) in self.timer.exceptions.iter().enumerate().filter(|(_, own)| !own.is_partial) {
            // Whether it names the point, or else its clock.
            let reach = |ends: &Option<Ends>, class: &Class| match ends {
                None => Some([0, 0]),
                Some(_) if class.named_by.binary_search(&index).is_ok() => Some([1, 0]),
                Some(ends) => has_clock(ends, class.reference.and_then(|own| own.edge)).then_some([0, 1]),
            };
            if let Some((from, to)) = reach(&exception.from, launch).zip(reach(&exception.to, capture)) {
                let rule = *exception.rule.get(&self.context)?;
                let kind = u8::from(!matches!(rule, Rule::Cycles(..))) + u8::from(rule == Rule::False);
                best = Some(((kind, [from[0], to[0], from[1], to[1]]), rule))
                    .filter(|own| own.0 >= best.0)
                    .unwrap_or(best);
            }
        }
        Ok(best.1)
    }

    fn allowance(&self, launch: &Class, capture: &Class, user: Place) -> Result<Option<Allowance>, Fault> {
        let (clocks, context) = (&self.timer.clocks, &self.context);
        let edge = |class: &Class| class.reference.and_then(|own| own.edge);
        let latency = |class: &Class, end: End| {
            edge(class)
                .zip(class.reference)
                .map_or(Ok(0.0), |(edge, own)| clocks.latency(edge, end, own.latencies, context))
        };
        let (span, fixed) = match (self.rule(launch, capture)?, edge(capture)) {
            (Rule::MaxDelay(time), _) => (0.0, time),
            (Rule::Cycles(cycles, from_start), Some(to)) if launch.reference.is_some() => {
                let uncertainty = clocks.uncertainty(edge(launch).map(|from| from.clock), to.clock, context)?;
                (
                    self.span(edge(launch), to, (cycles, from_start), user)?,
                    latency(capture, End::Capture)? - uncertainty,
                )
            }
            _ => return Ok(None),
        };
        Ok(Some(Allowance { span, fixed: fixed - latency(launch, End::Launch)? }))
    }
}
