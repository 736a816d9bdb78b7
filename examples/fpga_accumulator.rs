//! A 64-bit accumulator on an iCE40, three ways. Takes each through `yosys` and `nextpnr-ice40`,
//! which have to be on the PATH, and prints its clock.

use std::error::Error;
use std::process::Command;

use timing_adder::rust_hdl::prelude::*;
use timing_adder::timing_datapath;

timing_datapath!(struct Blocks, { a: u64, b: u64 => y: u64 = a + b }, fpga = ice40);
// 6.25 ns is 160 MHz.
timing_datapath!(struct Pipelined, {
    operand: u64 => reg sum: u64 = sum + delay(operand, 1), total = sum
}, fpga = ice40, stages = auto, max_delay = 6.25);

#[derive(LogicBlock, Default)]
struct Plain {
    pub clock: Signal<In, Clock>,
    pub operand: Signal<In, Bits<64>>,
    pub total: Signal<Out, Bits<64>>,
    taken: DFF<Bits<64>>,
    register: DFF<Bits<64>>,
}

impl Logic for Plain {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, taken, register);
        self.taken.d.next = self.operand.val();
        self.register.d.next = self.register.q.val() + self.taken.q.val();
        self.total.next = self.register.q.val();
    }
}

#[derive(LogicBlock, Default)]
struct Timed {
    pub clock: Signal<In, Clock>,
    pub operand: Signal<In, Bits<64>>,
    pub total: Signal<Out, Bits<64>>,
    taken: DFF<Bits<64>>,
    register: DFF<Bits<64>>,
    adder: Blocks,
}

impl Logic for Timed {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, taken, register);
        self.taken.d.next = self.operand.val();
        self.adder.a.next = self.register.q.val();
        self.adder.b.next = self.taken.q.val();
        self.register.d.next = self.adder.y.val();
        self.total.next = self.register.q.val();
    }
}

fn megahertz(mut design: impl Block) -> Result<f64, Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let run = |tool: &str, arguments: &[&str]| {
        let output = Command::new(tool).args(arguments).current_dir(&folder).output();
        let output = output.map_err(|error| format!("{tool} does not start: {error}"))?;
        let log = String::from_utf8_lossy(&output.stderr).into_owned();
        if output.status.success() { Ok(log) } else { Err(log) }
    };
    design.connect_all();
    std::fs::write(folder.path().join("top.v"), generate_verilog(&design))?;
    run("yosys", &["-q", "-p", "synth_ice40 -top top -json top.json", "top.v"])?;
    let log = run("nextpnr-ice40", &["--hx8k", "--package", "ct256", "--json", "top.json"])?;
    let line = log.lines().rfind(|line| line.contains("Max frequency")).ok_or("nextpnr gives no clock")?;
    Ok(line.split(" MHz").next().and_then(|start| start.rsplit(' ').next()).unwrap_or_default().parse()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (plain, timed) = (megahertz(Plain::default())?, megahertz(Timed::default())?);
    let pipelined = megahertz(Pipelined::default())?;
    println!("+              {plain:.0} MHz\nfpga = ice40   {timed:.0} MHz\nstages = auto  {pipelined:.0} MHz");
    if plain < timed && plain < pipelined { Ok(()) } else { Err("a block is no faster than `+`".into()) }
}

#[test]
fn all_three_keep_a_running_total() {
    macro_rules! totals {
        ($design:ty, $operands:expr) => {{
            let (mut design, mut totals) = (<$design>::default(), Vec::new());
            design.connect_all();
            for &operand in $operands {
                for clock in [false, true] {
                    (design.operand.next, design.clock.next) = (u64::to_bits(operand), clock.into());
                    assert!(simulate(&mut design, 10));
                }
                totals.push(design.total.val().to_u64());
            }
            totals
        }};
    }
    let operands: Vec<u64> = [u64::MAX, 1].into_iter().chain((1..40).map(|n: u64| n.wrapping_pow(23))).collect();
    let running = |late: usize| {
        let total = |clock: usize| operands[..clock.saturating_sub(late)].iter().fold(0u64, |x, y| x.wrapping_add(*y));
        (0..operands.len()).map(total).collect::<Vec<_>>()
    };
    assert_eq!(totals!(Plain, &operands), running(0));
    assert_eq!(totals!(Timed, &operands), running(0));
    assert_eq!(totals!(Pipelined, &operands), running(Pipelined::LATENCY));
}
