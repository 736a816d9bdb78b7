//! What a name or an expression of the language stands for.

use std::rc::Rc;

use adder_base::{Result, counted};
use adder_ir::{Linear, Type};
use num_bigint::BigInt;

use crate::token::Token;

#[derive(Clone, Default, PartialEq)]
pub struct Number {
    pub sum: Linear,
    /// The type by which its bits are counted, where it has one. It holds the number.
    pub width: Option<Type>,
}

#[derive(Clone, PartialEq)]
pub enum Item {
    Number(Number),
    /// A range and an iterator are arrays too.
    Array(Rc<Vec<Item>>),
    /// With no parts, it is what a statement gives.
    Tuple(Rc<Vec<Item>>),
}

/// The type of an item.
#[derive(Clone)]
pub enum Shape {
    Number(Type),
    Array(Box<Shape>, usize),
    Tuple(Vec<Shape>),
}

impl From<Linear> for Number {
    fn from(sum: Linear) -> Self {
        Self { sum, width: None }
    }
}

impl From<Linear> for Item {
    fn from(sum: Linear) -> Self {
        Item::Number(sum.into())
    }
}

impl Number {
    pub fn of_type(sum: Linear, ty: Type) -> Self {
        Self { sum, width: Some(ty) }
    }

    pub fn truth(sum: Linear) -> Self {
        Self::of_type(sum, Type::unsigned(1))
    }

    /// `what` starts a sentence about it.
    pub fn constant(&self, token: Token, what: &str) -> Result<&BigInt> {
        self.sum.as_constant().ok_or_else(|| token.error(format!("{what} has to be a constant")))
    }

    /// The same for one that counts places or elements.
    pub fn count(&self, token: Token, what: &str, most: usize) -> Result<usize> {
        let count = usize::try_from(self.constant(token, what)?).ok().filter(|&count| count <= most);
        count.ok_or_else(|| token.error(format!("{what} has to be from 0 to {most}")))
    }

    /// The width of a choice between the two, or of a bitwise operation. A literal takes that of the other if it fits.
    pub fn width_with(&self, other: &Self) -> Option<Type> {
        let fits = |own: &Self, ty: &Type| own.sum.as_constant().is_some_and(|constant| ty.wrap(constant) == *constant);
        match (self.width, other.width) {
            (Some(ty), None) => Some(ty).filter(|ty| fits(other, ty)),
            (None, Some(ty)) => Some(ty).filter(|ty| fits(self, ty)),
            (one, other) => one.filter(|_| one == other),
        }
    }
}

impl Item {
    pub fn nothing() -> Self {
        Item::Tuple(Rc::default())
    }

    pub fn array(items: Vec<Item>) -> Self {
        Item::Array(items.into())
    }

    /// For a message.
    pub fn described(&self) -> String {
        match self {
            Item::Number(_) => "a number".into(),
            Item::Array(items) => format!("an array of {}", counted(items.len(), "element")),
            Item::Tuple(parts) if parts.is_empty() => "no value".into(),
            Item::Tuple(parts) => format!("a tuple of {}", counted(parts.len(), "part")),
        }
    }

    pub fn number(self, token: Token) -> Result<Number> {
        match self {
            Item::Number(number) => Ok(number),
            other => Err(token.error(format!("expected a number, but this gives {}", other.described()))),
        }
    }

    pub fn elements(self, token: Token) -> Result<Rc<Vec<Item>>> {
        match self {
            Item::Array(items) => Ok(items),
            other => Err(token.error(format!("expected an array or a range, but this gives {}", other.described()))),
        }
    }

    pub fn parts(&self) -> &[Item] {
        match self {
            Item::Number(_) => &[],
            Item::Array(parts) | Item::Tuple(parts) => parts,
        }
    }

    /// All its numbers, in order.
    pub fn numbers(&self) -> Vec<&Linear> {
        if let Item::Number(number) = self {
            vec![&number.sum]
        } else {
            self.parts().iter().flat_map(Item::numbers).collect()
        }
    }

    /// An array or a tuple as this is, of other parts.
    pub fn with_parts(&self, parts: Vec<Item>) -> Item {
        if let Item::Array(_) = self { Item::Array(parts.into()) } else { Item::Tuple(parts.into()) }
    }

    /// Whether both are numbers, or arrays of one length, or tuples.
    pub fn is_like(&self, other: &Item) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other) && self.parts().len() == other.parts().len()
    }
}

impl Shape {
    /// Of an element, or of a tuple's part.
    pub fn part(&self, place: usize) -> &Shape {
        match self {
            Shape::Number(_) => self,
            Shape::Array(element, _) => element,
            Shape::Tuple(parts) => &parts[place],
        }
    }

    /// The most low bits that any of its numbers keeps.
    pub fn kept(&self) -> usize {
        match self {
            Shape::Number(ty) => ty.bits,
            Shape::Array(element, _) => element.kept(),
            Shape::Tuple(parts) => parts.iter().map(Shape::kept).max().unwrap_or(1),
        }
    }

    pub fn described(&self) -> String {
        match self {
            Shape::Number(_) => "a number".into(),
            Shape::Array(_, length) => format!("an array of {}", counted(*length, "element")),
            Shape::Tuple(parts) => format!("a tuple of {}", counted(parts.len(), "part")),
        }
    }
}
