//! An SVG page with a background of its own, so that it reads on any other.

use svg::Document;
use svg::node::Node;
use svg::node::element::{Circle, Element, Line, Path, Rectangle, Style, Text, Title};

/// Plain colours and no CSS variables, which not every renderer knows.
const STYLE: &str = "
text { font: 12px sans-serif; fill: #57606a }
.title { font-size: 15px; font-weight: bold; fill: #1f2328 }
.label { fill: #1f2328 }
.page { fill: #fff }
.grid { stroke: #e4e8ec }
.edge { stroke: #7d8792; fill: none }
.bar { fill: #9fc2e8 }
.input { fill: #57606a }
.inner { fill: #fff; stroke: #0b63c5; stroke-width: 1.5 }
.carry { fill: #0b63c5 }
.front { stroke: #0b63c5; stroke-width: 2; fill: none }
.hot { stroke: #d9480f; stroke-width: 2.5 }
@media (prefers-color-scheme: dark) {
text { fill: #9ea7b1 }
.title, .label { fill: #e6edf3 }
.page { fill: #0d1117 }
.grid { stroke: #262c34 }
.bar { fill: #2d5486 }
.input { fill: #9ea7b1 }
.inner { fill: #0d1117; stroke: #58a6ff }
.carry { fill: #58a6ff }
.front { stroke: #58a6ff }
.hot { stroke: #ff8a4c }
}
";

pub type Spot = (f64, f64);

pub struct Canvas(Document);

fn tidy(coordinate: f64) -> f64 {
    (coordinate * 10.0).round() / 10.0
}

impl Canvas {
    pub fn new(width: f64, height: f64, title: &str) -> Self {
        let (width, height) = (width.ceil(), height.ceil());
        let document = Document::new().set("viewBox", (0, 0, width, height)).set("width", width).set("height", height);
        let mut canvas = Self(document.set("role", "img").add(Title::new(title)).add(Style::new(STYLE)));
        canvas.rectangle("page", (0.0, 0.0), (width, height));
        canvas.text("title", (16.0, 26.0), "start", title);
        canvas
    }

    fn put(&mut self, class: &str, element: impl Into<Element>, coordinates: &[(&str, f64)]) {
        let mut element = element.into();
        coordinates.iter().for_each(|&(name, value)| element.assign(name, tidy(value)));
        if !class.is_empty() {
            element.assign("class", class);
        }
        self.0.append(element);
    }

    pub fn line(&mut self, class: &str, from: Spot, to: Spot) {
        self.put(class, Line::new(), &[("x1", from.0), ("y1", from.1), ("x2", to.0), ("y2", to.1)]);
    }

    /// Bowed a little unless it is upright, so that it misses the nodes that lie in line with it.
    pub fn wire(&mut self, class: &str, from: Spot, to: Spot, bow: f64) {
        let (across, down) = (to.0 - from.0, to.1 - from.1);
        let part = if across == 0.0 { 0.0 } else { (bow / across.hypot(down)).min(0.12) };
        let control = ((from.0 + to.0) / 2.0 - part * down, (from.1 + to.1) / 2.0 + part * across);
        let [from, control, to] = [from, control, to].map(|(x, y)| format!("{} {}", tidy(x), tidy(y)));
        self.put(class, Path::new().set("d", format!("M{from}Q{control} {to}")), &[]);
    }

    pub fn rectangle(&mut self, class: &str, (x, y): Spot, (width, height): Spot) {
        self.put(class, Rectangle::new(), &[("x", x), ("y", y), ("width", width), ("height", height)]);
    }

    pub fn square(&mut self, class: &str, centre: Spot, radius: f64) {
        self.rectangle(class, (centre.0 - radius, centre.1 - radius), (2.0 * radius, 2.0 * radius));
    }

    /// `tip` shows under the pointer.
    pub fn dot(&mut self, class: &str, (x, y): Spot, radius: f64, tip: &str) {
        self.put(class, Circle::new().add(Title::new(tip)), &[("cx", x), ("cy", y), ("r", radius)]);
    }

    pub fn text(&mut self, class: &str, (x, y): Spot, anchor: &str, text: &str) {
        self.put(class, Text::new(text).set("text-anchor", anchor), &[("x", x), ("y", y)]);
    }

    pub fn finish(self) -> String {
        format!("{}\n", self.0)
    }
}

/// Round numbers from `low` to `high`, at most about `most` of them and no closer than `finest`.
pub fn ticks(low: f64, high: f64, most: f64, finest: f64) -> Vec<f64> {
    let steps = (-4..13).flat_map(|power| [1.0, 2.0, 5.0].map(|factor| factor * 10f64.powi(power)));
    let step = steps.into_iter().find(|&step| step >= finest && (high - low) / step <= most).unwrap_or(high - low);
    ((low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64)
        .map(|count| (count as f64 * step * 1e4).round() / 1e4)
        .collect()
}
