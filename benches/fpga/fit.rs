//! The figures of a family, from the critical paths of nextpnr's reports.
//!
//! Routes on such paths are longer than most, and it is those that set a period.

use std::collections::BTreeMap;

use serde_json::Value;

/// In ps. No LUT is as slow as this, and every multiplier is slower.
const LONGEST_LUT: f64 = 2000.0;

/// Every time in ps that was seen of each kind.
#[derive(Default)]
pub struct Samples {
    times: BTreeMap<&'static str, Vec<f64>>,
    /// The doublings of the loads of each route.
    doublings: Vec<f64>,
}

fn is_carry(end: &Value) -> bool {
    ["CIN", "COUT", "FCI", "FCO"].contains(&end["port"].as_str().unwrap_or_default())
}

/// The cells that read a net.
fn loads(design: &Value, net: &Value) -> usize {
    let module = &design["modules"]["top"];
    let bits = &module["netnames"][net.as_str().unwrap_or_default()]["bits"];
    let cells = module["cells"].as_object().into_iter().flat_map(|cells| cells.values());
    let pins = cells.filter_map(|cell| cell["connections"].as_object()).flat_map(|pins| pins.values());
    pins.filter(|&pin| pin == bits).count().max(2) - 1
}

impl Samples {
    pub fn add(&mut self, report: &Value, design: &Value) {
        let list = |value: &'_ Value| value.as_array().cloned().unwrap_or_default();
        let is_clocked = |end: &Value| end.as_str().is_some_and(|end| end.contains("edge"));
        for path in
            list(&report["critical_paths"]).iter().filter(|path| is_clocked(&path["from"]) && is_clocked(&path["to"]))
        {
            // The time since the last cell of a chain, and that since the last route to a LUT.
            let (mut carried, mut tail) = (None, None);
            for part in list(&path["path"]) {
                let time = 1000.0 * part["delay"].as_f64().unwrap_or(0.0);
                tail = tail.filter(|_| !is_carry(&part["from"])).map(|tail| tail + time);
                let kind = match part["type"].as_str().unwrap_or_default() {
                    "routing" if is_carry(&part["from"]) => {
                        carried = Some(time);
                        continue;
                    }
                    // On an ECP5, from a LUT to the flip-flop beside it.
                    "routing" if part["to"]["port"] == "DI" => continue,
                    "routing" => {
                        self.doublings.push((loads(design, &part["net"]) as f64).log2());
                        tail = Some(0.0).filter(|_| part["to"]["port"] != "M");
                        "route"
                    }
                    "clk-to-q" => "launch",
                    "logic" => match (carried.is_some(), is_carry(&part["to"])) {
                        (false, false) if time > LONGEST_LUT => "multiplier",
                        (false, false) => "lut",
                        (false, true) => "entry",
                        (true, true) => "step",
                        (true, false) => "exit",
                    },
                    _ => continue,
                };
                self.times.entry(kind).or_default().push(time + carried.take().unwrap_or(0.0));
            }
            self.times.entry("setup").or_default().extend(tail);
        }
    }

    pub fn row(&self) -> String {
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let mut figures: BTreeMap<&str, f64> = self.times.iter().map(|(&kind, times)| (kind, mean(times))).collect();
        // Least squares, of a route's time on the doublings of its loads.
        let (routes, middle) = (self.times.get("route").map_or(&[][..], Vec::as_slice), mean(&self.doublings));
        let moment = |values: &[f64]| self.doublings.iter().zip(values).map(|(x, y)| (x - middle) * y).sum::<f64>();
        let spread = moment(routes) / moment(&self.doublings);
        figures.extend([("spread", spread), ("route", mean(routes) - spread * middle)]);
        // What was seen as setup has the last LUT in it.
        let lut = figures.get("lut").copied().unwrap_or(0.0);
        figures.entry("setup").and_modify(|setup| *setup -= lut);
        figures.iter().map(|(kind, time)| format!("{kind}: {time:.0}")).collect::<Vec<_>>().join(", ")
    }
}
