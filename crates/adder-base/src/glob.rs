//! Names with wildcards, as SDC and Liberty tools write them.

/// `*` stands for any run of characters and `?` for one. Brackets are themselves.
pub fn matches(pattern: &str, name: &str) -> bool {
    let (pattern, name) = (pattern.as_bytes(), name.as_bytes());
    // Only the last `*` ever needs to take more, so there is no deep backtracking.
    let (mut at, mut read, mut star) = (0, 0, None);
    while read < name.len() {
        match (pattern.get(at), star) {
            (Some(b'*'), _) => (star, at) = (Some((at + 1, read)), at + 1),
            (Some(&next), _) if next == b'?' || next == name[read] => (at, read) = (at + 1, read + 1),
            (_, Some((after, taken))) => (star, at, read) = (Some((after, taken + 1)), after, taken + 1),
            _ => return false,
        }
    }
    pattern[at..].iter().all(|&next| next == b'*')
}
