//! Names with wildcards, as SDC and Liberty tools write them.

/// `*` stands for any run of characters and `?` for one. Brackets are themselves.
pub fn matches(pattern: &str, name: &str) -> bool {
    matches_by(pattern, name, |pattern, next| pattern.strip_prefix(['?', next]))
}

/// `*` is as above. `take` gives the rest of a pattern whose first part takes a character.
pub fn matches_by(mut pattern: &str, mut name: &str, take: impl Fn(&str, char) -> Option<&str>) -> bool {
    // Only the last `*` ever needs to take more, so there is no deep backtracking.
    let mut star: Option<(&str, std::str::Chars)> = None;
    loop {
        if let Some(rest) = pattern.strip_prefix('*') {
            (pattern, star) = (rest, Some((rest, name.chars())));
            continue;
        }
        let Some(next) = name.chars().next() else { return pattern.is_empty() };
        (pattern, name) = match (take(pattern, next), &mut star) {
            (Some(rest), _) => (rest, &name[next.len_utf8()..]),
            (None, Some((after, taken))) => {
                taken.next();
                (*after, taken.as_str())
            }
            (None, None) => return false,
        };
    }
}
