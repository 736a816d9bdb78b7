//! The function that a text builds, within the limits; and what is done alike to numbers, arrays and tuples.

use adder_base::{MAX_DATAPATH_BITS, MAX_NESTING, MAX_OPERATIONS, MAX_UNROLLED, MAX_VALUE_BITS, Result};
use adder_ir::{Expression, Function, Linear, Node, Range, Type, Value};
use num_bigint::BigInt;

use crate::item::{Item, Number, Shape};
use crate::token::Token;

pub struct Arithmetic {
    pub function: Function,
    /// Work that leaves no node, which counts towards the size so that no text takes long to read.
    pub extra_size: usize,
    operations: usize,
}

/// One use of an operator or a method.
pub struct Site<'s, 'a> {
    pub arithmetic: &'s mut Arithmetic,
    pub token: Token<'a>,
    /// Where its right operand, or its first argument, starts.
    pub right: Token<'a>,
    /// The low bits of its result that count, unless all do.
    pub kept: Option<usize>,
}

impl Site<'_, '_> {
    pub fn words(&mut self) -> &mut Expression {
        self.arithmetic.words()
    }

    pub fn checked(&mut self, number: Linear) -> Result<Linear> {
        self.arithmetic.checked(self.token, number)
    }

    /// For a method that takes each bit of `number`, and `more`, by itself.
    pub fn spend_on_bits(&mut self, number: &Linear, more: usize) -> Result<()> {
        let bits = self.words().type_of_sum(number).bits;
        self.arithmetic.spend(self.token, bits + more)
    }

    /// `yes` where `tested` is not negative, and else `no`.
    pub fn by_sign(&mut self, tested: Linear, yes: Linear, no: Linear) -> Result<Linear> {
        let tested = self.checked(tested)?;
        let holds = self.words().is_not_negative(tested);
        let condition = self.words().value(holds);
        Ok(self.words().choose(condition, yes, no))
    }
}

impl Arithmetic {
    pub fn new(function: Function) -> Self {
        Self { function, extra_size: 0, operations: 0 }
    }

    pub fn words(&mut self) -> &mut Expression {
        &mut self.function.expression
    }

    pub fn spend(&mut self, token: Token, operations: usize) -> Result<()> {
        self.operations += operations;
        let excess = match () {
            () if self.function.size() + self.extra_size > MAX_DATAPATH_BITS => {
                format!("reads, multiplies and adds more than {MAX_DATAPATH_BITS} bits")
            }
            () if self.operations > MAX_OPERATIONS => format!("unrolls to more than {MAX_OPERATIONS} operations"),
            () => return Ok(()),
        };
        Err(token.error(format!("up to here the datapath {excess}; split it")))
    }

    pub fn check_bits(&self, token: Token, bits: impl Into<BigInt>) -> Result<()> {
        let advice = "give a part of it a name with a narrower type";
        if bits.into() > MAX_VALUE_BITS.into() {
            return Err(token.error(format!("this value has more than {MAX_VALUE_BITS} bits; {advice}")));
        }
        Ok(())
    }

    /// Refuses an operand or a result that is past the limits.
    pub fn checked(&mut self, token: Token, number: Linear) -> Result<Linear> {
        self.extra_size += number.terms.len();
        self.check_bits(token, self.function.expression.type_of_sum(&number).bits)?;
        self.spend(token, 0).map(|()| number)
    }

    /// As one value, so that those who read it share its gates.
    pub fn bound(&mut self, token: Token, number: Linear) -> Result<Linear> {
        if let Some(constant) = number.as_constant() {
            return self.check_bits(token, constant.bits()).map(|()| number);
        }
        let value = self.words().value(number);
        self.check_bits(token, self.function.expression.type_of(value).bits)?;
        self.spend(token, 0).map(|()| self.words().read(value))
    }

    pub fn cast(&mut self, token: Token, number: Linear, ty: Type) -> Result<Number> {
        let number = self.bound(token, number)?;
        Ok(Number::of_type(self.words().wrap(number, ty), ty))
    }

    /// As a name holds it, with or without a type. `depth` is that of the arrays and tuples around it.
    pub fn held(&mut self, token: Token, item: &Item, shape: Option<&Shape>, depth: usize) -> Result<Item> {
        self.spend(token, 1)?;
        let shapes: Vec<Option<&Shape>> = match (item, shape) {
            _ if depth > MAX_NESTING => {
                return Err(token.error(format!("arrays and tuples nest more than {MAX_NESTING} deep here")));
            }
            (Item::Number(Number { sum, width }), None) => {
                return Ok(Item::Number(Number { sum: self.bound(token, sum.clone())?, width: *width }));
            }
            (Item::Number(number), Some(&Shape::Number(ty))) => {
                return self.cast(token, number.sum.clone(), ty).map(Item::Number);
            }
            (_, None) => vec![None; item.parts().len()],
            (Item::Array(items), Some(Shape::Array(element, length))) if items.len() == *length => {
                vec![Some(element); *length]
            }
            (Item::Tuple(parts), Some(Shape::Tuple(shapes))) if parts.len() == shapes.len() => {
                shapes.iter().map(Some).collect()
            }
            (_, Some(shape)) => {
                return Err(token.error(format!(
                    "the type is that of {}, but it is given {}",
                    shape.described(),
                    item.described()
                )));
            }
        };
        let parts = item.parts().iter().zip(shapes).map(|(part, shape)| self.held(token, part, shape, depth + 1));
        Ok(item.with_parts(parts.collect::<Result<_>>()?))
    }

    pub fn condition(&mut self, token: Token, number: Number) -> Result<Value> {
        self.words()
            .condition(number.sum)
            .ok_or_else(|| token.error("a condition is a `u1`; compare this, as in `x != 0`"))
    }

    /// Of items of one shape, the item that `pick` makes of the numbers at each place.
    fn merged(
        &mut self,
        token: Token,
        items: &[&Item],
        pick: &dyn Fn(&mut Expression, Vec<Linear>) -> Linear,
    ) -> Result<Item> {
        self.spend(token, items.len())?;
        if let Some(other) = items.iter().find(|item| !item.is_like(items[0])) {
            let (one, other) = (items[0].described(), other.described());
            return Err(token.error(format!("this chooses between {one} and {other}; give all the same shape")));
        }
        let numbers =
            Vec::from_iter(items.iter().filter_map(|item| if let Item::Number(own) = item { Some(own) } else { None }));
        if numbers.is_empty() {
            let part =
                |place: usize| self.merged(token, &Vec::from_iter(items.iter().map(|item| &item.parts()[place])), pick);
            return Ok(items[0].with_parts((0..items[0].parts().len()).map(part).collect::<Result<_>>()?));
        }
        let typed = numbers.iter().find(|own| own.width.is_some());
        let width = typed
            .filter(|typed| {
                numbers.iter().all(|own| own.width_with(typed).is_some() || self.are_literals_of(own, typed))
            })
            .and_then(|own| own.width);
        let sums = numbers.iter().map(|own| self.checked(token, own.sum.clone())).collect::<Result<_>>()?;
        Ok(Item::Number(Number { sum: pick(self.words(), sums), width }))
    }

    /// Whether `number` is a chain of choices among literals that fit the type of `typed`.
    fn are_literals_of(&self, number: &Number, typed: &Number) -> bool {
        let (words, mut open) = (&self.function.expression, Vec::from_iter(number.sum.as_value()));
        while let Some(value) = open.pop().filter(|_| number.width.is_none()) {
            let fits = |arm: Value| Number::from(words.read(arm)).width_with(typed).is_some();
            match *words.node(value) {
                Node::Choice { yes, no, .. } if fits(yes) && fits(no) => return true,
                Node::Choice { yes, no, .. } if fits(yes) => open.push(no),
                _ => {}
            }
        }
        false
    }

    pub fn choose(&mut self, token: Token, condition: Value, yes: &Item, no: &Item) -> Result<Item> {
        self.merged(token, &[yes, no], &|words, mut arms| words.choose(condition, arms.remove(0), arms.remove(0)))
    }

    /// Refuses an `index` that may not be that of an element.
    pub fn check_index(&self, token: Token, index: &Linear, length: usize) -> Result<()> {
        let Range { least, most } = self.function.expression.range_of_sum(index);
        let advice = match length.checked_sub(1) {
            _ if least >= BigInt::ZERO && most < length.into() => return Ok(()),
            Some(last) if least != most => {
                format!("; bound it with `.clamp(0, {last})`, even inside an `if` that tests it")
            }
            _ => String::new(),
        };
        let (verb, worst) =
            (if least == most { "is" } else { "may be" }, if least < BigInt::ZERO { least } else { most });
        Err(token.error(format!("this index {verb} {worst}, but the array's length is {length}{advice}")))
    }

    pub fn element(&mut self, token: Token, items: &[Item], index: Linear) -> Result<Item> {
        self.check_index(token, &index, items.len())?;
        match index.as_constant().and_then(|place| usize::try_from(place).ok()) {
            Some(place) => Ok(items[place].clone()),
            None => self.merged(token, &Vec::from_iter(items), &|words, entries| words.index(index.clone(), entries)),
        }
    }

    /// An array that a text makes by a count.
    pub fn check_length(&self, token: Token, length: &BigInt) -> Result<usize> {
        let complaint =
            || token.error(format!("this unrolls to {length} elements or passes, and the most is {MAX_UNROLLED}"));
        usize::try_from(length.max(&BigInt::ZERO)).ok().filter(|&length| length <= MAX_UNROLLED).ok_or_else(complaint)
    }
}
