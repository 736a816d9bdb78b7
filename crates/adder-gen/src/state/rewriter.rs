//! A function on its way into another form.

use adder_check::Encoding;
use adder_ir::{Expression, Function, Linear, Node, State, Type, Value};

pub(super) struct Rewriter<'a> {
    pub old: &'a Function,
    pub new: Function,
    pub witness: Encoding,
}

impl<'a> Rewriter<'a> {
    pub fn new(old: &'a Function) -> Self {
        let new = Function { expression: Expression::default(), state: Vec::new(), results: Vec::new(), ..old.clone() };
        Self { old, new, witness: Encoding::default() }
    }

    pub fn words(&mut self) -> &mut Expression {
        &mut self.new.expression
    }

    pub fn image(&self, value: Value) -> Value {
        self.witness.images[value.index()]
    }

    /// New state that is like `like`, but for its type. Gives its present value.
    pub fn add_state(&mut self, ty: Type, like: &State) -> Value {
        let number = self.new.add_state(ty, like.cycles);
        let present = self.new.state[number].present;
        self.new.state[number] = State { present, next: present, ..like.clone() };
        present
    }

    /// Has the state at `present` take the low bits of `next`.
    pub fn connect(&mut self, present: Value, next: Linear) {
        let ty = self.words().type_of(present);
        let next = self.fitted(next, ty);
        let place = self.new.state.partition_point(|state| state.present < present);
        self.new.state[place].next = next;
    }

    /// Other state has wider bounds than the old had, so this keeps a value to the type that its readers know.
    pub fn fitted(&mut self, number: Linear, ty: Type) -> Value {
        let value = self.words().value(number);
        if self.words().fits(value, ty) { value } else { self.words().push(Node::Wrap(value, ty)) }
    }
}
