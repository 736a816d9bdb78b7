//! The cells that may be used, found by their function, and the surroundings of the circuit.

use std::collections::BTreeMap;

use adder_base::{Error, ErrorKind, Id, IdVec, Result, counted, glob, id, quoted};
use adder_ir::{Clocking, PINS};

use super::model::{Grid, Model};
use super::registers::Holder;
use super::target::Target;
use crate::library::{Cell, CellKind, DELAY, Flaw, MAX_PINS, SLEW};
use crate::timing::NetModel;

id! {
    /// A cell of a [`Catalog`].
    CellId
}

id! {
    /// The cells of a [`Catalog`] that have one function on the same pins.
    FamilyId
}

id! {
    /// A full or a half adder of a [`Catalog`].
    PairId
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Gate,
    Register,
    /// The sum of an adder cell, with all its area and its pins.
    Leader,
    /// Its carry beside that, with none.
    Follower,
    /// Its carry on an instance of its own.
    Alone,
}

impl Role {
    pub fn is_of_pair(self) -> bool {
        matches!(self, Role::Leader | Role::Follower | Role::Alone)
    }
}

pub(super) struct Pair {
    pub leader: CellId,
    pub follower: CellId,
    pub alone: CellId,
    /// Whether it gives the inverse of the sum, and of the carry.
    pub inverts: [bool; 2],
}

/// In pF and ns. Both are divided by, and a library may give 0.
const MIN_CAPACITANCE: f64 = 1e-6;
const MIN_UNIT_DELAY: f64 = 1e-5;
/// The inverters in a chain after which the slew is taken to have settled.
const SETTLING_STAGES: usize = 4;
/// A buffer that takes this many times as long as the fastest is there to delay.
const DELAYING: f64 = 3.0;
/// What the names of such cells, and of those for clocks, have in them. Their tables alone do not tell.
const DELAY_NAMES: [&str; 4] = ["*dly*", "del*", "*hold*", "hb?x*"];
const CLOCK_NAMES: [&str; 4] = ["*clk*", "*clock*", "ck*", "*_ck*"];

/// One way to compute a function of some leaves with one cell.
pub struct Match {
    pub family: FamilyId,
    /// A bit for each leaf that is needed inverted.
    pub inverted: usize,
    /// Each way to give the pins their leaves.
    pub orders: Vec<[usize; MAX_PINS]>,
}

pub struct Catalog<'a> {
    pub cells: IdVec<CellId, &'a Cell>,
    /// The cells of each family, the weakest first.
    pub families: IdVec<FamilyId, Vec<CellId>>,
    pub family_of: IdVec<CellId, FamilyId>,
    /// The least area in each family.
    pub family_area: IdVec<FamilyId, f64>,
    /// Each cell's delay for each pF.
    pub resistance: IdVec<CellId, f64>,
    /// By truth table.
    matches: Vec<Vec<Match>>,
    pub inverters: FamilyId,
    /// The cell of least area in each family.
    pub smallest: IdVec<FamilyId, CellId>,
    pub(super) models: IdVec<CellId, Model>,
    pub(super) roles: IdVec<CellId, Role>,
    pub(super) pairs: IdVec<PairId, Pair>,
    pub(super) pair_of: IdVec<CellId, Option<PairId>>,
    /// The half adders and the full adders, the smallest first.
    pub(super) adders: [Vec<PairId>; 2],
    /// Only where a pipeline needs them.
    pub(super) registers: Option<FamilyId>,
    pub(super) register_inverts: bool,
    pub(super) holder: Holder,
    /// From the clock to a register's output.
    pub register_delay: f64,
    /// For a 0 and for a 1, the outputs of the smallest cell that has it.
    pub(super) ties: [Option<Vec<&'a Cell>>; 2],
    /// A buffer or an inverter of about twice the smallest one's drive.
    pub(super) repeater: CellId,
    pub(super) grid: Grid<'a>,
    /// The names of the cells that the user or a file forbids; sorted.
    left_out: Vec<String>,
    /// The defaults.
    pub driver: &'a Cell,
    pub load: f64,
    pub warnings: Vec<String>,
    /// The area of the smallest inverter, and its delay when it drives four like it.
    pub unit_area: f64,
    pub unit_delay: f64,
    pub unit_slew: f64,
}

impl<'a> Catalog<'a> {
    /// `left_out` are the names of more cells not to use, sorted.
    pub fn new(target: &Target<'a>, left_out: &[String], clocking: Clocking) -> Result<Self> {
        let library = target.library;
        // A flow may write a cell as `library/cell`.
        let matches = |pattern: &str, name: &str| glob::matches(pattern.rsplit('/').next().unwrap_or(pattern), name);
        if let Some(pattern) =
            target.dont_use.iter().find(|pattern| !library.names.iter().any(|name| matches(pattern, name)))
        {
            let complaint = format!("has {}, which matches no cell of the library", quoted(pattern));
            return Err(Error::about("dont_use", complaint));
        }
        let is_allowed = |name: &String| {
            left_out.binary_search(name).is_err() && !target.dont_use.iter().any(|pattern| matches(pattern, name))
        };
        let reads_all =
            |cell: &&Cell| (0..cell.pins.len()).all(|pin| (cell.truth ^ cell.truth >> (1 << pin)) & !PINS[pin] != 0);
        let of_kind = |kind: CellKind| {
            library.cells.iter().filter(move |cell| cell.kind == kind && cell.usable && is_allowed(&cell.name))
        };
        let gates: Vec<&Cell> = of_kind(CellKind::Gate).filter(reads_all).collect();
        let unloaded = |cell: &Cell| cell.typical(0.0, 0.0)[DELAY];
        let fastest =
            gates.iter().filter(|cell| cell.is_buffer()).map(|cell| unloaded(cell)).fold(f64::INFINITY, f64::min);
        let delays = |cell: &Cell| {
            cell.is_buffer() && (is_named(cell, &DELAY_NAMES) || fastest > 0.0 && unloaded(cell) > DELAYING * fastest)
        };
        let cells: IdVec<CellId, &Cell> = gates.iter().copied().filter(|cell| !delays(cell)).collect();

        let flaws: Vec<&Flaw> = library.flaws.iter().filter(|flaw| flaw.is_usable && is_allowed(&flaw.cell)).collect();
        let flawed = flaws.first().map(|flaw| {
            format!(
                "flaws leave out {}, such as {}: {}",
                counted(flaws.len(), "cell"),
                quoted(&flaw.cell),
                flaw.message
            )
        });
        let lacks = |what: &str| {
            let why = flawed.as_ref().map(|flawed| format!("; {flawed}")).unwrap_or_default();
            Error::new(ErrorKind::File, format!("the library has no usable {what}, with timing tables{why}"))
        };
        let by_size = |x: &&Cell, y: &&Cell| {
            x.area.total_cmp(&y.area).then(x.pins[0].capacitance[0].total_cmp(&y.pins[0].capacitance[0]))
        };
        let inverter =
            cells.iter().copied().filter(|cell| cell.is_inverter()).min_by(by_size).ok_or_else(|| lacks("inverter"))?;
        // Cells are compared at the load of four inverters, and at the slew of a chain of such stages.
        let four = 4.0 * inverter.pins[0].capacitance[0].max(MIN_CAPACITANCE);
        let slew = (0..SETTLING_STAGES).fold(0.0, |slew, _| inverter.typical(slew, four)[SLEW]);

        let resistance_of =
            |cell: &Cell| (cell.typical(slew, 2.0 * four)[DELAY] - cell.typical(slew, four)[DELAY]) / four;
        let resistance = cells.map(|cell| resistance_of(cell));
        let mut by_function: BTreeMap<u16, Vec<CellId>> = BTreeMap::new();
        cells.ids().for_each(|cell| by_function.entry(cells[cell].truth).or_default().push(cell));
        let mut families: IdVec<FamilyId, Vec<CellId>> = by_function.into_values().collect();
        let mut family_of = cells.map(|_| FamilyId::new(0));
        for index in families.ids() {
            let family = &mut families[index];
            // A cell that is weaker, slower, larger and a greater load than another is of no use.
            let figures = |cell: CellId| {
                let input: f64 = cells[cell].pins.iter().map(|pin| pin.capacitance[0]).sum();
                [cells[cell].area, resistance[cell], cells[cell].typical(slew, four)[DELAY], input]
            };
            let beats = |x: CellId, y: CellId| {
                figures(x).iter().zip(figures(y)).all(|(&x, y)| x <= y) && figures(x) != figures(y)
            };
            *family = family.iter().copied().filter(|&cell| !family.iter().any(|&other| beats(other, cell))).collect();
            family.sort_by(|&x, &y| resistance[y].total_cmp(&resistance[x]));
            family.iter().for_each(|&cell| family_of[cell] = index);
        }
        let family_area = families
            .iter()
            .map(|family| family.iter().map(|&cell| cells[cell].area).fold(f64::INFINITY, f64::min))
            .collect();
        let mut matches: Vec<Vec<Match>> = std::iter::repeat_with(Vec::new).take(1 << 16).collect();
        families.ids().for_each(|family| add_matches(&mut matches, family, cells[families[family][0]]));
        let and = PINS[0] & PINS[1];
        if matches[usize::from(and)].is_empty() && matches[usize::from(!and)].is_empty() {
            return Err(lacks("two-input NAND, NOR, AND or OR"));
        }

        // About twice the drive of the smallest inverter, as a register's output has.
        let wanted = resistance_of(inverter) / 2.0;
        let buffers = cells.ids().filter(|&cell| {
            cells[cell].is_buffer() && !cells[cell].is_for_clocks && !is_named(cells[cell], &CLOCK_NAMES)
        });
        let distance = |cell: &CellId| (resistance[*cell] - wanted).abs();
        let nearest =
            |cells: &mut dyn Iterator<Item = CellId>| cells.min_by(|x, y| distance(x).total_cmp(&distance(y)));
        let buffer = nearest(&mut { buffers });
        let repeater = buffer
            .or(nearest(&mut cells.ids().filter(|&cell| cells[cell].is_inverter())))
            .ok_or_else(|| lacks("inverter"))?;
        let driver = buffer.map_or(inverter, |cell| cells[cell]);
        // Two inverters, to six decimals, since the header of a netlist prints it.
        let load = (four * 5e5).round() / 1e6;
        let least_area =
            |family: &Vec<CellId>| family.iter().copied().min_by(|&x, &y| cells[x].area.total_cmp(&cells[y].area));
        let grid = Grid::new(NetModel::new(library), inverter, slew, four);
        let tie = |value: bool| {
            let gives = of_kind(CellKind::Tie)
                .filter(|cell| (cell.truth & 1 == 1) == value)
                .min_by(|x, y| x.area.total_cmp(&y.area))?;
            Some(of_kind(CellKind::Tie).filter(|cell| cell.name == gives.name).collect())
        };
        let mut catalog = Self {
            smallest: families.iter().filter_map(least_area).collect(),
            models: cells.map(|cell| grid.model(cell)),
            roles: cells.map(|_| Role::Gate),
            pairs: IdVec::default(),
            pair_of: cells.map(|_| None),
            adders: Default::default(),
            registers: None,
            register_inverts: false,
            holder: Holder::default(),
            register_delay: 0.0,
            ties: [tie(false), tie(true)],
            repeater,
            unit_slew: slew.max(MIN_UNIT_DELAY),
            inverters: families
                .ids()
                .find(|&family| cells[families[family][0]].is_inverter())
                .ok_or_else(|| lacks("inverter"))?,
            cells,
            families,
            family_of,
            family_area,
            resistance,
            matches,
            grid,
            left_out: library.names.iter().filter(|name| !is_allowed(name)).cloned().collect(),
            driver,
            load,
            warnings: library.warnings.iter().cloned().chain(flawed.clone()).collect(),
            unit_area: if inverter.area > 0.0 { inverter.area } else { 1.0 },
            unit_delay: inverter.typical(slew, four)[DELAY].max(MIN_UNIT_DELAY),
        };
        catalog.add_adders(&of_kind(CellKind::Half).collect::<Vec<_>>());
        if clocking.latency > 0 {
            let registers = of_kind(CellKind::Register).map(|cell| (cell, resistance_of(cell))).collect();
            catalog
                .add_registers(registers, clocking.enable, four)
                .ok_or_else(|| lacks("flip-flop with one data pin and a rising edge"))?;
        }
        Ok(catalog)
    }

    fn add(&mut self, cell: &'a Cell, model: Model, role: Role, family: FamilyId, resistance: f64) -> CellId {
        self.models.push(model);
        self.roles.push(role);
        self.family_of.push(family);
        self.resistance.push(resistance);
        self.pair_of.push(role.is_of_pair().then(|| PairId::new(self.pairs.len())));
        self.cells.push(cell)
    }

    /// `halves` has the two outputs of each cell side by side.
    fn add_adders(&mut self, halves: &[&'a Cell]) {
        let [x, y, z, _] = PINS;
        let mut cells: Vec<_> =
            halves.chunk_by(|x, y| x.name == y.name).filter_map(|views| <[&Cell; 2]>::try_from(views).ok()).collect();
        cells.sort_by(|x, y| x[0].area.total_cmp(&y[0].area));
        for views in cells.into_iter().flat_map(|[first, second]| [[first, second], [second, first]]) {
            let truths = match views[0].pins.len() {
                2 => [x ^ y, x & y],
                3 => [x ^ y ^ z, x & y | x & z | y & z],
                _ => continue,
            };
            if (0..2).any(|output| views[output].truth != truths[output] && views[output].truth != !truths[output]) {
                continue;
            }
            let [sum, carry] = views.map(|view| self.grid.model(view));
            let free = Model { area: 0.0, capacitances: Default::default(), ..carry.clone() };
            let parts =
                [(views[0], sum, Role::Leader), (views[1], free, Role::Follower), (views[1], carry, Role::Alone)];
            let [leader, follower, alone] =
                parts.map(|(view, model, role)| self.add(view, model, role, self.inverters, 0.0));
            let pair = self.pairs.push(Pair {
                leader,
                follower,
                alone,
                inverts: [0, 1].map(|output| views[output].truth != truths[output]),
            });
            self.adders[views[0].pins.len() - 2].push(pair);
        }
    }

    /// Those of the same polarity as the smallest, each with its resistance. `load` is a usual one.
    fn add_registers(&mut self, mut cells: Vec<(&'a Cell, f64)>, has_enable: bool, load: f64) -> Option<()> {
        let inverts = |cell: &Cell| cell.truth & 1 == 1;
        let smallest = cells
            .iter()
            .map(|(cell, _)| *cell)
            .min_by(|x, y| x.area.total_cmp(&y.area).then(inverts(x).cmp(&inverts(y))))?;
        (self.register_inverts, self.register_delay) = (inverts(smallest), smallest.worst(0.0, load)[DELAY]);
        if has_enable {
            self.holder = Holder::new(self, self.register_inverts)?;
        }
        cells.retain(|(cell, _)| inverts(cell) == self.register_inverts);
        cells.sort_by(|x, y| y.1.total_cmp(&x.1));
        let family = self.families.push(Vec::new());
        for (cell, resistance) in cells {
            let id = self.add(cell, self.holder.model(self, cell)?, Role::Register, family, resistance);
            self.families[family].push(id);
        }
        let least = self.families[family].iter().copied().find(|&cell| self.cells[cell].name == smallest.name)?;
        self.smallest.push(least);
        self.registers = Some(family);
        Some(())
    }

    /// Whether a cell of any kind may be placed.
    pub fn allows(&self, cell: &Cell) -> bool {
        cell.usable && self.left_out.binary_search(&cell.name).is_err()
    }

    pub fn net_model(&self) -> &NetModel<'a> {
        &self.grid.net_model
    }

    pub fn matches(&self, truth: u16) -> &[Match] {
        &self.matches[usize::from(truth)]
    }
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
                None => found.push(Match { family, inverted, orders: vec![order] }),
            }
        }
    }
}
