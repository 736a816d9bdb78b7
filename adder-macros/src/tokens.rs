//! Reading tokens without a parser for Rust's expressions, which would be slow to build.

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use syn::Ident;

/// The tokens, out of the invisible brackets that another macro's `$value` comes in.
pub fn bare(tokens: &TokenStream) -> Vec<TokenTree> {
    match &tokens.clone().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => bare(&group.stream()),
        trees => trees.to_vec(),
    }
}

pub fn is_mark(tree: &TokenTree, mark: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// What is inside `tree`, if it is a pair of these brackets.
pub fn inside(tree: &TokenTree, brackets: Delimiter) -> Option<TokenStream> {
    if let TokenTree::Group(group) = tree { (group.delimiter() == brackets).then(|| group.stream()) } else { None }
}

/// `N + 1` of `{ N + 1 }`.
pub fn unbraced(trees: &[TokenTree]) -> TokenStream {
    let braced = if let [tree] = trees { inside(tree, Delimiter::Brace) } else { None };
    braced.unwrap_or_else(|| trees.iter().cloned().collect())
}

/// Whether `trees` start with `::`.
pub fn is_path_mark(trees: &[TokenTree]) -> bool {
    matches!(trees, [TokenTree::Punct(first), second, ..]
        if first.as_char() == ':' && first.spacing() == Spacing::Joint && is_mark(second, ':'))
}

/// Whether it is written as Rust's constants are.
pub fn is_upper_case(name: &Ident) -> bool {
    let name = name.to_string();
    name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
}

/// Splits at the commas that are not within `::<A, B>`. A piece with no tokens is its comma.
pub fn split_at_commas(tokens: TokenStream) -> Vec<TokenStream> {
    let (trees, mut pieces, mut start, mut depth) = (Vec::from_iter(tokens), Vec::new(), 0, 0usize);
    for (place, tree) in trees.iter().enumerate() {
        let before = &trees[start..place];
        let starts_value = before.last().is_none_or(|last| is_mark(last, '='));
        if is_mark(tree, '<') && (depth > 0 || starts_value || is_path_mark(&before[before.len().saturating_sub(2)..]))
        {
            depth += 1;
        } else if is_mark(tree, '>') {
            depth = depth.saturating_sub(1);
        } else if is_mark(tree, ',') && depth == 0 {
            pieces.push(trees[start..place.max(start + 1)].iter().cloned().collect());
            start = place + 1;
        }
    }
    pieces.extend((start < trees.len()).then(|| trees[start..].iter().cloned().collect()));
    pieces
}

/// The compiler forgets the invisible brackets of a `$value` that passes through here, so they become real.
pub fn bracketed(tokens: &TokenStream) -> TokenStream {
    let trees = bare(tokens);
    let tree = |(place, tree): (usize, &TokenTree)| {
        let TokenTree::Group(group) = tree else { return tree.clone() };
        let is_value = group.delimiter() == Delimiter::None && bare(&group.stream()).len() > 1;
        // Before `::` it is a type.
        let needs = is_value && !is_path_mark(&trees[place + 1..]);
        let mut inner =
            Group::new(if needs { Delimiter::Parenthesis } else { group.delimiter() }, bracketed(&group.stream()));
        if !needs {
            inner.set_span(group.span());
        }
        inner.into()
    };
    trees.iter().enumerate().map(tree).collect()
}

/// The names among `tokens`, at any depth, but for those of fields and methods.
pub fn idents(tokens: TokenStream) -> Vec<Ident> {
    let (mut open, mut all) = (vec![tokens], Vec::new());
    while let Some(trees) = open.pop().map(Vec::from_iter) {
        for (place, tree) in trees.iter().enumerate() {
            match tree {
                TokenTree::Group(group) => open.push(group.stream()),
                TokenTree::Ident(name) if !is_after_a_dot(&trees[..place]) => all.push(name.clone()),
                _ => {}
            }
        }
    }
    all
}

/// Whether they end with the `.` of a field or a method, and not with that of a range.
pub fn is_after_a_dot(before: &[TokenTree]) -> bool {
    before.iter().rev().take(2).take_while(|tree| is_mark(tree, '.')).count() == 1
}
