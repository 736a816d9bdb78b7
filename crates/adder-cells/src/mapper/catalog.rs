//! The cells that may be used, found by their function.

use std::collections::BTreeMap;

use adder_base::{Error, ErrorKind, IdVec, Result, cheapest, counted, glob, quoted};
use adder_ir::{Clocking, PINS};

use super::gate::Wiring;
use super::model::{CellId, FamilyId, Grid, Model, Role};
use super::target::Target;
use super::wires::Wires;
use crate::library::{Cell, CellKind, DELAY, Flaw, MAX_PINS};
use crate::timing::{Drive, NetModel};

/// In ns. It is divided by, and a library may give 0.
const MIN_UNIT_DELAY: f64 = 1e-5;
/// A buffer that takes this many times as long as the fastest is there to delay.
const DELAYING: f64 = 3.0;
/// What the names of such cells, and of those for clocks, have in them. Their tables alone do not tell.
const DELAY_NAMES: [&str; 4] = ["*dly*", "del*", "*hold*", "hb?x*"];
const CLOCK_NAMES: [&str; 4] = ["*clk*", "*clock*", "ck*", "*_ck*"];

/// A half or a full adder.
pub(super) struct Pair {
    pub leader: CellId,
    pub follower: CellId,
    pub alone: CellId,
    /// Whether it gives the inverse of the sum, and of the carry.
    pub inverts: [bool; 2],
}

/// One way to compute a function of some leaves with one cell.
pub(super) struct Match {
    pub family: FamilyId,
    /// Of the family's smallest cell.
    pub area: f64,
    pub pins: usize,
    /// A bit for each leaf that is needed inverted.
    pub inverted: usize,
    /// Each way to give the pins their leaves.
    pub orders: Vec<[usize; MAX_PINS]>,
}

pub struct Catalog<'a> {
    pub cells: IdVec<CellId, &'a Cell>,
    pub(super) models: IdVec<CellId, Model>,
    /// The cells of each family, the weakest first, and that of least area.
    pub(super) families: IdVec<FamilyId, Vec<CellId>>,
    pub smallest: IdVec<FamilyId, CellId>,
    /// By truth table.
    matches: Vec<Vec<Match>>,
    pub(super) pairs: Vec<Pair>,
    /// Among those, the half adders and the full adders, the smallest first.
    pub(super) adders: [Vec<usize>; 2],
    /// Only where a pipeline needs them.
    pub(super) registers: Option<FamilyId>,
    pub(super) register_inverts: bool,
    /// The cells that hold a register while `enable` is 0, each with the wires on its pins: the data, `enable`, the
    /// register's output, and then these cells. The last drives the data pin.
    pub(super) holder: Vec<(CellId, Vec<usize>)>,
    /// From the clock to a register's output.
    pub register_delay: f64,
    /// For a 0 and for a 1, the outputs of the smallest cell that has it.
    pub(super) ties: [Option<Vec<&'a Cell>>; 2],
    /// The smallest inverter; and a buffer, or else an inverter, of about twice its drive.
    pub(super) inverter: CellId,
    pub(super) repeater: CellId,
    pub(super) grid: Grid,
    /// The library's own, where the grid has the wires that the search expects.
    nets: NetModel,
    pub(super) wires: Option<Wires>,
    /// The names of the cells that the user or a file forbids; sorted.
    left_out: Vec<String>,
    /// The defaults.
    pub driver: &'a Cell,
    pub load: f64,
    pub warnings: Vec<String>,
    /// The area of the smallest inverter, and its delay and slew when it drives four like it.
    pub unit_area: f64,
    pub unit_delay: f64,
    pub unit_slew: f64,
}

impl<'a> Catalog<'a> {
    /// `left_out` are the names of more cells not to use, sorted.
    pub fn new(target: &Target<'a>, left_out: &[String], clocking: Clocking) -> Result<Self> {
        let (library, left_out) = (target.library, target.left_out(left_out)?);
        let is_allowed = |name: &String| left_out.binary_search(name).is_err();
        let usable = library.cells.iter().filter(|cell| cell.usable && is_allowed(&cell.name));
        let of_kind = |kind: CellKind| Vec::from_iter(usable.clone().filter(|cell| cell.kind == kind));
        let flaws: Vec<&Flaw> = library.flaws.iter().filter(|flaw| flaw.is_usable && is_allowed(&flaw.cell)).collect();
        let flawed = flaws.first().map(|Flaw { cell, message, .. }| {
            format!("flaws leave out {}, such as {}: {message}", counted(flaws.len(), "cell"), quoted(cell))
        });
        let lacks = |what: &str| {
            let why = flawed.as_ref().map(|flawed| format!("; {flawed}")).unwrap_or_default();
            Error::new(ErrorKind::File, format!("the library has no usable {what}, with timing tables{why}"))
        };

        let cells = logic_gates(of_kind(CellKind::Gate));
        let inverters = || cells.ids().filter(|&cell| cells[cell].is_inverter());
        let size = |&cell: &CellId| (cells[cell].area, cells[cell].pins[0].capacitance[0]);
        let inverter = cheapest(inverters(), size).ok_or_else(|| lacks("inverter"))?;
        let (nets, unit) = (NetModel::new(library), cells[inverter]);
        let (wires, mut expected) = (target.wires.map(|ff| Wires::new(ff, unit)).transpose()?, nets.clone());
        wires.iter().for_each(|wires| expected.wire_load = wires.wire_load());
        let grid = Grid::new(expected, unit);
        // About twice the drive of the smallest inverter, as a register's output has.
        let distance = |&cell: &CellId| (grid.resistance(cells[cell]) - grid.resistance(unit) / 2.0).abs();
        let is_plain_buffer = |cell: &Cell| cell.is_buffer() && !cell.is_for_clocks && !is_named(cell, &CLOCK_NAMES);
        let buffer = cheapest(cells.ids().filter(|&cell| is_plain_buffer(cells[cell])), distance);
        let ties = of_kind(CellKind::Tie);
        let tie = |value: u16| {
            let smallest = cheapest(ties.iter().filter(|cell| cell.truth & 1 == value), |cell| cell.area)?;
            Some(ties.iter().copied().filter(|cell| cell.name == smallest.name).collect())
        };
        let mut catalog = Self {
            cells: cells.clone(),
            models: cells.map(|cell| grid.model(cell, Role::Gate)),
            families: IdVec::default(),
            smallest: IdVec::default(),
            matches: std::iter::repeat_with(Vec::new).take(1 << 16).collect(),
            pairs: Vec::new(),
            adders: Default::default(),
            registers: None,
            register_inverts: false,
            holder: Vec::new(),
            register_delay: 0.0,
            ties: [tie(0), tie(1)],
            inverter,
            repeater: buffer.or(cheapest(inverters(), distance)).unwrap_or(inverter),
            left_out: left_out.clone(),
            driver: cells[buffer.unwrap_or(inverter)],
            // Two inverters, to six decimals, since the header of a netlist prints it.
            load: (grid.load * 5e5).round() / 1e6,
            warnings: library.warnings.iter().cloned().chain(flawed.clone()).collect(),
            unit_area: if unit.area > 0.0 { unit.area } else { 1.0 },
            unit_delay: grid.delay(unit, 1.0).max(MIN_UNIT_DELAY),
            unit_slew: grid.slew.max(MIN_UNIT_DELAY),
            grid,
            nets,
            wires,
        };
        catalog.add_gates();
        if [PINS[0] & PINS[1], !(PINS[0] & PINS[1])].iter().all(|&truth| catalog.matches(truth).is_empty()) {
            return Err(lacks("two-input NAND, NOR, AND or OR"));
        }
        catalog.add_adders(&of_kind(CellKind::Half));
        // With state, what holds a register is part of the logic.
        let has_holder = clocking.enable && !clocking.has_state;
        if clocking.has_clock() && catalog.add_registers(&of_kind(CellKind::Register), has_holder).is_none() {
            return Err(lacks("flip-flop with one data pin and a rising edge"));
        }
        Ok(catalog)
    }

    pub(super) fn add(&mut self, cell: &'a Cell, model: Model) -> CellId {
        self.models.push(model);
        self.cells.push(cell)
    }

    /// Of at least one cell.
    pub(super) fn add_family(&mut self, mut cells: Vec<CellId>) -> FamilyId {
        cells.sort_by(|&x, &y| self.models[y].resistance.total_cmp(&self.models[x].resistance));
        let family = self.smallest.push(cheapest(&cells, |&&cell| self.cells[cell].area).copied().unwrap_or(cells[0]));
        cells.iter().for_each(|&cell| self.models[cell].family = family);
        self.families.push(cells)
    }

    /// Sorts them into families, and enters each way to use those.
    fn add_gates(&mut self) {
        let mut by_function: BTreeMap<u16, Vec<(CellId, [f64; 4])>> = BTreeMap::new();
        for (id, cell) in self.cells.ids().zip(self.cells.iter()) {
            let input = cell.pins.iter().map(|pin| pin.capacitance[0]).sum();
            let figures = [cell.area, self.models[id].resistance, self.grid.delay(cell, 1.0), input];
            by_function.entry(cell.truth).or_default().push((id, figures));
        }
        for all in by_function.into_values() {
            // A cell that is larger, weaker, slower and a greater load than another is of no use.
            let beats = |x: [f64; 4], y: [f64; 4]| x.iter().zip(y).all(|(&x, y)| x <= y) && x != y;
            let useful = all.iter().filter(|own| !all.iter().any(|other| beats(other.1, own.1)));
            let family = self.add_family(useful.map(|own| own.0).collect());
            all.iter().for_each(|own| self.models[own.0].family = family);
            add_matches(&mut self.matches, family, self.cells[self.smallest[family]]);
        }
    }

    /// `halves` has the two outputs of each cell side by side.
    fn add_adders(&mut self, halves: &[&'a Cell]) {
        let [x, y, z, _] = PINS;
        let mut cells: Vec<_> = halves.chunk_by(|x, y| x.name == y.name).filter(|views| views.len() == 2).collect();
        cells.sort_by(|x, y| x[0].area.total_cmp(&y[0].area));
        for [sum, carry] in cells.into_iter().flat_map(|views| [[views[0], views[1]], [views[1], views[0]]]) {
            let [wrong_sums, wrong_carries] = match sum.pins.len() {
                2 => [sum.truth ^ x ^ y, carry.truth ^ x & y],
                3 => [sum.truth ^ x ^ y ^ z, carry.truth ^ (x & y | x & z | y & z)],
                _ => continue,
            };
            if [0, !0].contains(&wrong_sums) && [0, !0].contains(&wrong_carries) {
                let model = |view: &Cell, role| Model { pair: Some(self.pairs.len()), ..self.grid.model(view, role) };
                let free = Model { area: 0.0, capacitances: Default::default(), ..model(carry, Role::Follower) };
                let parts = [(sum, model(sum, Role::Leader)), (carry, free), (carry, model(carry, Role::Alone))];
                let [leader, follower, alone] = parts.map(|(view, model)| self.add(view, model));
                self.adders[sum.pins.len() - 2].push(self.pairs.len());
                self.pairs.push(Pair { leader, follower, alone, inverts: [wrong_sums != 0, wrong_carries != 0] });
            }
        }
    }

    /// Whether a cell of any kind may be placed.
    pub fn allows(&self, cell: &Cell) -> bool {
        cell.usable && self.left_out.binary_search(&cell.name).is_err()
    }

    /// `target` with the default driver and load where it has none, and those two.
    pub fn completed<'t>(&self, target: &Target<'t>) -> Result<(Target<'t>, Drive<'t>, f64)> {
        let load = target.checked_load()?.unwrap_or(self.load);
        let target = target.clone().driver(target.driver.as_ref().unwrap_or(&self.driver.name)).load(load);
        let drive = target.drive()?.ok_or_else(|| Error::defect("the driver has no arc"))?;
        Ok((target, drive, load))
    }

    /// For the full timer.
    pub fn net_model(&self) -> &NetModel {
        &self.nets
    }

    /// The wires that are expected where nothing is placed yet.
    pub fn expected(&self) -> &NetModel {
        &self.grid.nets
    }

    pub(super) fn matches(&self, truth: u16) -> &[Match] {
        &self.matches[usize::from(truth)]
    }

    pub(super) fn inverters(&self) -> FamilyId {
        self.models[self.inverter].family
    }

    #[inline(always)]
    pub(super) fn pair_of(&self, wiring: &Wiring) -> Option<usize> {
        self.models[wiring.cell()?].pair
    }
}

/// Those that read all their pins, and are not there to delay.
fn logic_gates(mut cells: Vec<&Cell>) -> IdVec<CellId, &Cell> {
    cells.retain(|cell| (0..cell.pins.len()).all(|pin| (cell.truth ^ cell.truth >> (1 << pin)) & !PINS[pin] != 0));
    let unloaded = |cell: &&Cell| cell.typical(0.0, 0.0)[DELAY];
    let fastest = cells.iter().filter(|cell| cell.is_buffer()).map(unloaded).fold(f64::INFINITY, f64::min);
    let delays = |cell: &&Cell| is_named(cell, &DELAY_NAMES) || fastest > 0.0 && unloaded(cell) > DELAYING * fastest;
    cells.into_iter().filter(|cell| !(cell.is_buffer() && delays(cell))).collect()
}

/// By its name without the library's, which ends in `__`.
fn is_named(cell: &Cell, patterns: &[&str]) -> bool {
    let name = cell.name.rsplit("__").next().unwrap_or_default().to_ascii_lowercase();
    patterns.iter().any(|pattern| glob::matches(pattern, &name))
}

fn add_matches(matches: &mut [Vec<Match>], family: FamilyId, cell: &Cell) {
    let pins = cell.pins.len();
    let orders = (0..1usize << (2 * pins)).map(|code| [0, 1, 2, 3].map(|pin| code >> (2 * pin) & 3));
    for order in orders.filter(|order| (0..pins).all(|leaf| order[..pins].contains(&leaf))) {
        for inverted in 0..1 << pins {
            let output = |leaves: usize| {
                let row: usize = (0..pins).map(|pin| ((leaves ^ inverted) >> order[pin] & 1) << pin).sum();
                (cell.truth >> row & 1) << leaves
            };
            let found = &mut matches[usize::from((0..16).map(output).sum::<u16>())];
            match found.iter_mut().find(|known| (known.family, known.inverted) == (family, inverted)) {
                Some(known) => known.orders.push(order),
                None => found.push(Match { family, area: cell.area, pins, inverted, orders: vec![order] }),
            }
        }
    }
}
