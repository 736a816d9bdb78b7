//! What a misspelled word was meant to be.

/// The likeliest of `words` that `text` stands for, if any is near.
pub fn nearest<'a>(text: &str, words: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let text = text.to_lowercase();
    let rank = |word: &'a str| {
        let lower = word.to_lowercase();
        // A word that holds the text, as `max_delay` holds `delay`, is likelier than a near spelling.
        let (starts, holds) = (text.len() > 2 && lower.starts_with(&text), text.len() > 3 && lower.contains(&text));
        // One slip in three letters.
        let most = text.len().max(lower.len()) / 3;
        let distance = if text.len().abs_diff(lower.len()) > most { usize::MAX } else { edits(&text, &lower) };
        (starts || holds || distance <= most).then_some(((!starts, !holds, distance, word.len()), word))
    };
    words.filter_map(rank).min_by_key(|(rank, _)| *rank).map(|(_, word)| word)
}

/// The fewest letters to add, drop, change or swap with a neighbour.
fn edits(text: &str, word: &str) -> usize {
    let (text, word) = (text.as_bytes(), word.as_bytes());
    let mut rows: Vec<Vec<usize>> = vec![(0..=word.len()).collect()];
    for (i, &typed) in text.iter().enumerate() {
        let mut row = vec![i + 1];
        for (j, &wanted) in word.iter().enumerate() {
            let mut least = (rows[i][j] + usize::from(typed != wanted)).min(row[j] + 1).min(rows[i][j + 1] + 1);
            if i > 0 && j > 0 && (typed, text[i - 1]) == (word[j - 1], wanted) {
                least = least.min(rows[i - 1][j - 1] + 1);
            }
            row.push(least);
        }
        rows.push(row);
    }
    rows[text.len()][word.len()]
}
