//! What a misspelled word was meant to be.

use strsim::osa_distance;

/// The likeliest of `words` that `text` stands for, if any is near.
pub fn nearest<'a>(text: &str, words: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let text = text.to_lowercase();
    let rank = |word: &'a str| {
        let lower = word.to_lowercase();
        // A word that holds the text, as `max_delay` holds `delay`, is likelier than a near spelling.
        let (starts, holds) = (text.len() > 2 && lower.starts_with(&text), text.len() > 3 && lower.contains(&text));
        // One slip in three letters.
        let most = text.len().max(lower.len()) / 3;
        let distance = if text.len().abs_diff(lower.len()) > most { usize::MAX } else { osa_distance(&text, &lower) };
        (starts || holds || distance <= most).then_some(((!starts, !holds, distance, word.len()), word))
    };
    words.filter_map(rank).min_by_key(|(rank, _)| *rank).map(|(_, word)| word)
}
