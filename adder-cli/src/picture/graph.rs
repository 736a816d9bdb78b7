//! The prefix graph, with the arrival profile above it and time running down the page.

use std::collections::BTreeMap;

use adder_base::{Error, ErrorKind, Result};
use adder_runtime::front::{Report, Technology};
use adder_runtime::{Diagram, Point};

use super::canvas::{Canvas, Spot, ticks};
use crate::report::Units;

const MAX_POINTS: usize = 50_000;
const LEFT: f64 = 64.0;
const PROFILE_TOP: f64 = 84.0;
const PROFILE_HEIGHT: f64 = 56.0;
const GRAPH_TOP: f64 = PROFILE_TOP + PROFILE_HEIGHT + 56.0;

pub fn graph(report: &Report, diagram: &Diagram) -> Result<String> {
    let (Diagram { columns, points, .. }, Report { delay, size, .. }) = (diagram, report);
    if points.len() > MAX_POINTS {
        let message =
            format!("the graph has {} nodes and inputs, and a picture takes at most {MAX_POINTS}", points.len());
        return Err(Error::new(ErrorKind::File, message));
    }
    let (units, finest) = (Units::of(report), Units::of(report).finest());
    let pitch = (1100.0 / *columns as f64).clamp(11.0, 60.0);
    let (radius, right) = ((pitch * 0.28).min(7.0), (LEFT + pitch * *columns as f64).max(540.0));
    let x = |column: usize| (LEFT + right) / 2.0 + pitch * (*columns as f64 / 2.0 - column as f64 - 0.5);
    let start = points.iter().map(|point| point.time).fold(f64::INFINITY, f64::min);
    let end = delay.max(start + finest);
    let height =
        if finest < 1.0 { 560.0 } else { ((end - start) * (pitch * 1.2).clamp(34.0, 40.0)).clamp(120.0, 1100.0) };
    let y = |time: f64| GRAPH_TOP + height * (time - start) / (end - start);
    let spot = |point: &Point| (x(point.top), y(point.time));

    let title = match report.technology {
        Technology::Gates => format!("Delay {delay}, {size} gates"),
        Technology::Cells => format!("Delay {delay} ns, area {}", size.round()),
        _ => format!("Delay {delay} {}, {size} {}", units.time, units.size),
    };
    let mut canvas = Canvas::new(right + 24.0, GRAPH_TOP + height + 24.0, &title);
    legend(&mut canvas);
    profile(&mut canvas, report, diagram, &x, pitch);
    canvas.text("", (16.0, GRAPH_TOP - 16.0), "start", "time");
    for time in ticks(start, end, height / 26.0, finest) {
        canvas.line("grid", (LEFT, y(time)), (right, y(time)));
        canvas.text("", (LEFT - 8.0, y(time) + 4.0), "end", &time.to_string());
    }

    // A node is critical by its latest critical source; drawn last, those edges lie on top.
    let mut hot: Vec<(Spot, Spot)> = Vec::new();
    for point in points {
        let critical = point.sources.iter().filter(|&&source| point.critical && points[source].critical);
        let hottest = critical.max_by(|&&x, &&y| points[x].time.total_cmp(&points[y].time));
        hot.extend(hottest.map(|&source| (spot(&points[source]), spot(point))));
        point.sources.iter().for_each(|&source| canvas.wire("edge", spot(&points[source]), spot(point), 3.5 * radius));
    }
    if let Some(last) = points.iter().filter(|point| point.critical).max_by(|x, y| x.time.total_cmp(&y.time)) {
        hot.push((spot(last), (x(last.top), y(end))));
    }
    hot.into_iter().for_each(|(from, to)| canvas.wire("edge hot", from, to, 3.5 * radius));
    // Of AND-OR paths, several gates of a column may reach down to the lowest bit.
    let lowest = points.iter().enumerate().filter(|(_, point)| point.bottom == 0);
    let carries: BTreeMap<usize, usize> = lowest.map(|(index, point)| (point.top, index)).collect();
    for (index, point) in points.iter().enumerate() {
        let class = |kind: &str| if point.critical { format!("{kind} hot") } else { kind.to_string() };
        let tip =
            format!("{} to {} at {}", column_name(diagram, point.top), column_name(diagram, point.bottom), point.time);
        match point.bottom {
            _ if index < *columns => canvas.square(&class("input"), spot(point), radius * 0.8),
            0 if carries[&point.top] == index => canvas.dot(&class("carry"), spot(point), radius, &tip),
            _ => canvas.dot(&class("inner"), spot(point), radius, &tip),
        }
    }
    Ok(canvas.finish())
}

fn column_name(diagram: &Diagram, column: usize) -> String {
    column.checked_add_signed(diagram.first_bit).map_or("in".to_string(), |bit| bit.to_string())
}

fn legend(canvas: &mut Canvas) {
    const Y: f64 = 46.0;
    canvas.square("input", (21.0, Y), 4.0);
    canvas.dot("inner", (135.0, Y), 5.0, "a node for a group of bits");
    canvas.dot("carry", (235.0, Y), 5.0, "a node whose span starts at the lowest bit");
    canvas.line("hot", (298.0, Y), (320.0, Y));
    for (x, text) in [(32.0, "one bit's (g, p)"), (146.0, "group of bits"), (246.0, "carry"), (326.0, "critical path")]
    {
        canvas.text("", (x, Y + 4.0), "start", text);
    }
}

fn profile(canvas: &mut Canvas, report: &Report, diagram: &Diagram, x: &dyn Fn(usize) -> f64, pitch: f64) {
    let arrivals = &report.arrivals;
    let is_adder = report.logic.outputs().iter().any(|port| port.name() == "cout");
    let arrival = |column: usize| match column.checked_add_signed(diagram.first_bit) {
        _ if !is_adder => diagram.points[column].time,
        Some(bit) => arrivals[0][bit].max(arrivals[1][bit]),
        None => arrivals[2][0],
    };
    let (latest, floor) = ((0..diagram.columns).map(arrival).fold(0.0, f64::max), PROFILE_TOP + PROFILE_HEIGHT);
    let caption = if is_adder { "arrival time" } else { "time at which the final adder has its (g, p)" };
    canvas.text("", (16.0, PROFILE_TOP - 12.0), "start", caption);
    canvas.text("", (LEFT - 8.0, floor + 4.0), "end", "0");
    if latest > 0.0 {
        canvas.text("", (LEFT - 8.0, PROFILE_TOP + 8.0), "end", &latest.to_string());
    }
    canvas.text("", (16.0, floor + 18.0), "start", "bit");
    let labelled_every = ((26.0 / pitch).ceil() as usize).next_power_of_two();
    for column in 0..diagram.columns {
        let height = (PROFILE_HEIGHT * arrival(column) / latest.max(f64::MIN_POSITIVE)).max(1.0);
        canvas.rectangle("bar", (x(column) - 0.4 * pitch, floor - height), (0.8 * pitch, height));
        if column.checked_add_signed(diagram.first_bit).map_or(labelled_every == 1, |bit| bit % labelled_every == 0) {
            canvas.text("", (x(column), floor + 18.0), "middle", &column_name(diagram, column));
        }
    }
}
