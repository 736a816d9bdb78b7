//! A datapath's tokens as the text that the runtime crate reads.

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenTree};

pub struct Text {
    pub text: String,
    /// Each token with the byte at which it starts.
    spans: Vec<(usize, Span)>,
}

impl Text {
    /// With a stack of its own, since the parser has yet to refuse deep nesting.
    pub fn of(braces: Group) -> Self {
        let mut text = Self { text: String::new(), spans: Vec::new() };
        let mut open = vec![text.enter(&braces)];
        while let Some((tokens, close)) = open.last_mut() {
            match tokens.next() {
                Some(TokenTree::Group(group)) => open.push(text.enter(&group)),
                // A doc comment has become `#[doc = "..."]`, and is a comment all the same.
                Some(TokenTree::Punct(mark)) if mark.as_char() == '#' && tokens.next_if(is_doc).is_some() => {}
                Some(TokenTree::Punct(mark)) if mark.spacing() == Spacing::Joint => {
                    text.push(&mark.to_string(), mark.span())
                }
                Some(token) => text.push(&format!("{token} "), token.span()),
                None => {
                    text.push(close.0, close.1);
                    open.pop();
                }
            }
        }
        text
    }

    fn push(&mut self, token: &str, span: Span) {
        self.spans.push((self.text.len(), span));
        self.text += token;
    }

    /// Returns the tokens inside, and the bracket that closes them.
    fn enter(
        &mut self,
        group: &Group,
    ) -> (std::iter::Peekable<proc_macro2::token_stream::IntoIter>, (&'static str, Span)) {
        let (open, close) = match group.delimiter() {
            Delimiter::Brace => ("{ ", "} "),
            Delimiter::Bracket => ("[ ", "] "),
            // Another macro's `$name` or `$type`; its `$expression` keeps its precedence.
            Delimiter::None if group.stream().into_iter().count() == 1 => ("", ""),
            Delimiter::Parenthesis | Delimiter::None => ("( ", ") "),
        };
        self.push(open, group.span_open());
        (group.stream().into_iter().peekable(), (close, group.span_close()))
    }

    pub fn span_at(&self, offset: usize) -> Span {
        self.spans[self.spans.partition_point(|(start, _)| *start <= offset).max(1) - 1].1
    }
}

fn is_doc(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.stream().into_iter().next().is_some_and(|first| first.to_string() == "doc"))
}
