//! Draws texts from a grammar.

/// What a letter behind `@` stands for. `@n` is a number below 0.6.
pub type Grammar = &'static [(&'static str, &'static str)];

pub struct Author {
    state: u64,
    grammar: Grammar,
}

impl Author {
    pub fn new(seed: u64, grammar: Grammar) -> Self {
        Self { state: seed, grammar }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        // Knuth's multiplier for MMIX.
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.state >> 33) as usize % bound
    }

    /// One of the choices between `|`, with each placeholder drawn in turn.
    pub fn write(&mut self, choices: &str) -> String {
        let choices: Vec<&str> = choices.split('|').collect();
        let mut parts = choices[self.below(choices.len())].split('@');
        let first = parts.next().unwrap().to_string();
        parts.fold(first, |text, part| {
            let drawn = match &part[..1] {
                "n" => format!("0.{:02}", self.below(60)),
                letter => self.write(self.grammar.iter().find(|own| own.0 == letter).expect(part).1),
            };
            text + &drawn + &part[1..]
        })
    }
}
