//! Places cells along one axis as if their wires were springs.

use argmin::core::{Error, IterState, Operator, Problem, Solver, State};
use argmin::solver::conjugategradient::ConjugateGradient;

/// A step on a residual that is all below this would divide by 0.
const SOLVED: f32 = 1e-4;

/// The sparse linear system whose solution has the least energy. A spring is the weaker the longer it is now, so that
/// its energy is about its length.
pub(super) struct Springs<'a> {
    places: &'a [f32],
    /// None is taken to be shorter.
    least: f32,
    between: Vec<(u32, u32, f32)>,
    /// For each cell: the stiffness of all its springs, and the pull of those to fixed points.
    diagonal: Vec<f32>,
    pulls: Vec<f32>,
}

/// Its matrix, scaled to ones on the diagonal. That is Jacobi's preconditioner.
struct Scaled(Vec<(u32, u32, f32)>);

impl Operator for Scaled {
    type Param = Vec<f32>;
    type Output = Vec<f32>;

    fn apply(&self, vector: &Vec<f32>) -> Result<Vec<f32>, Error> {
        let mut product = vector.clone();
        for &(x, y, stiffness) in &self.0 {
            product[x as usize] -= stiffness * vector[y as usize];
            product[y as usize] -= stiffness * vector[x as usize];
        }
        Ok(product)
    }
}

impl<'a> Springs<'a> {
    pub fn new(places: &'a [f32], least: f32) -> Self {
        Self { places, least, between: Vec::new(), diagonal: vec![0.0; places.len()], pulls: vec![0.0; places.len()] }
    }

    /// Joins each pin to the two outermost: the bound-to-bound model of Spindler, Schlichtmann and Johannes.
    pub fn add_net(&mut self, cells: &[u32]) {
        let by_place = |x: &&u32, y: &&u32| self.places[**x as usize].total_cmp(&self.places[**y as usize]);
        let Some((&low, &high)) = cells.iter().min_by(by_place).zip(cells.iter().max_by(by_place)) else { return };
        for &cell in cells.iter().filter(|&&cell| cell != low) {
            for end in [low, high].into_iter().filter(|&end| end != cell) {
                let stiffness = self.stiffness(cell, self.places[end as usize]) / (cells.len() - 1) as f32;
                self.between.push((cell, end, stiffness));
                self.diagonal[cell as usize] += stiffness;
                self.diagonal[end as usize] += stiffness;
            }
        }
    }

    fn stiffness(&self, cell: u32, to: f32) -> f32 {
        1.0 / (self.places[cell as usize] - to).abs().max(self.least)
    }

    /// To a fixed point. Each cell needs at least one.
    pub fn tie(&mut self, cell: u32, to: f32, weight: f32) {
        let stiffness = weight * self.stiffness(cell, to);
        self.diagonal[cell as usize] += stiffness;
        self.pulls[cell as usize] += stiffness * to;
    }

    /// Where the cells are after so many steps of conjugate gradients.
    pub fn relax(mut self, steps: usize) -> Vec<f32> {
        let scales = Vec::from_iter(self.diagonal.iter().map(|own| 1.0 / own.sqrt()));
        self.between.iter_mut().for_each(|(x, y, stiffness)| *stiffness *= scales[*x as usize] * scales[*y as usize]);
        let pulls = Vec::from_iter(self.pulls.iter().zip(&scales).map(|(pull, scale)| pull * scale));
        let start = Vec::from_iter(self.places.iter().zip(&scales).map(|(place, scale)| place / scale));
        let (problem, mut solver) = (&mut Problem::new(Scaled(self.between)), ConjugateGradient::<_, f32>::new(pulls));
        let solve = || {
            let mut state = solver.init(problem, IterState::new().param(start)).ok()?.0;
            for _ in 0..steps {
                if state.get_residuals()?.iter().all(|own| own.abs() < SOLVED) {
                    break;
                }
                state = solver.next_iter(problem, state).ok()?.0;
            }
            Some(state.take_param()?.into_iter().zip(scales).map(|(place, scale)| place * scale).collect())
        };
        // It fails only where it is given no start.
        solve().unwrap_or_else(|| self.places.to_vec())
    }
}
