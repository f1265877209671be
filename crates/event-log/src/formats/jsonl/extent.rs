//! Finds where a value ends that is not valid JSON, so that it costs only itself.

/// The length of the object that begins `text`, going by its brackets alone. `None` if the text
/// runs out first. `before` is what precedes it on its line.
///
/// An object that never closes ends where the next seems to begin: at a line that is indented no
/// deeper, or at a `{` that cannot be part of it.
pub(super) fn of_object(text: &str, before: &str) -> Option<usize> {
    let bytes: &[u8] = text.as_bytes();
    let indent: usize = before.len() - before.trim_ascii_start().len();
    // In an array on one line, a line end inside a string is more likely a part of it than a cut.
    let is_element: bool = indent < before.len();
    // Under a brace that stands alone, a writer may indent by nothing.
    let is_spread: bool = text[1..].trim_start_matches([' ', '\r']).starts_with('\n');
    // Up to the end of its first name. The objects of one log tend to begin alike.
    let opening: Option<&str> =
        (0..bytes.len().min(256)).filter(|&at| bytes[at] == b'"').nth(1).map(|end| &text[..=end]);
    // The brackets that are open, and the last byte that is no space.
    let (mut open, mut last): (Vec<u8>, u8) = (vec![b'{'], b'{');
    let (mut is_in_string, mut is_escaped): (bool, bool) = (false, false);
    for (at, &byte) in bytes.iter().enumerate().skip(1) {
        match byte {
            b'\n' => {
                is_in_string &= is_element;
                let next: &[u8] = &bytes[at + 1..];
                let depth: usize = next.iter().take_while(|byte| b" \t\r".contains(byte)).count();
                let first: &u8 = next.get(depth)?;
                let goes_on: bool = b"\"}]\n".contains(first)
                    || (is_in_string && !b"{[".contains(first))
                    || (is_spread && depth == indent && open.last() == Some(&b'['));
                if depth <= indent && !goes_on {
                    return Some(at);
                }
            }
            _ if is_escaped => {}
            b'"' => is_in_string = !is_in_string,
            // After a lost quote, all that follows seems to be inside a string.
            b'{' if is_in_string => {
                let begins_alike: bool = opening.is_some_and(|start| text[at..].starts_with(start));
                if (begins_alike && !b":[".contains(&last)) || follows_object(text, at) {
                    return Some(at);
                }
            }
            _ if is_in_string => {}
            b'{' if open.last() == Some(&b'{') && last != b':' => return Some(at),
            b'{' | b'[' => open.push(byte),
            b']' => _ = open.pop_if(|bracket| *bracket == b'['),
            b'}' => {
                while open.pop() == Some(b'[') {}
                if open.is_empty() {
                    return Some(at + 1);
                }
            }
            _ => {}
        }
        is_escaped = is_in_string && byte == b'\\' && !is_escaped;
        last = if byte.is_ascii_whitespace() { last } else { byte };
    }
    None
}

/// Whether the `{` at `at` stands in `},{"name`, spaces aside.
fn follows_object(text: &str, at: usize) -> bool {
    let before: Option<&str> = text[..at].trim_ascii_end().strip_suffix(',');
    let name: Option<&str> = text[at + 1..].trim_ascii_start().strip_prefix('"');
    before.is_some_and(|before| before.trim_ascii_end().ends_with('}'))
        && name.is_some_and(|name| name.starts_with(char::is_alphanumeric))
}

/// The length of the word or string that begins `line`, if a comma follows it as in an array.
pub(super) fn of_scalar(line: &str) -> Option<usize> {
    let len: usize = match line.strip_prefix('"') {
        Some(rest) => super::quoted::split(rest)?.inside.len() + 2,
        None => line.find([',', ' ', '\t', '{', '"'])?,
    };
    line[len..].trim_ascii_start().trim_start_matches(']').starts_with(',').then_some(len)
}
