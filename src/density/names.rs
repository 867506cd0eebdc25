//! Matches the object names that people write against the labels that slicers write.

/// How well a name matches, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Exact,
    /// But for case and punctuation, which Klipper labels lose.
    Respelt,
    /// The same file, whichever copy.
    SameFile,
    /// The same, but for the file's extension.
    SameModel,
}

pub fn likeness(name: &str, label: &str) -> Option<Likeness> {
    if name == label {
        return Some(Likeness::Exact);
    }
    let (name, file) = (words(name), words(without_cura_copy(label)));
    let file = without_prusa_copy(&file);
    match () {
        () if name.is_empty() => None,
        () if name == words(label) => Some(Likeness::Respelt),
        () if name == file => Some(Likeness::SameFile),
        () => (without_extension(&name) == without_extension(file)).then_some(Likeness::SameModel),
    }
}

/// The runs of letters and digits in a name, in lower case and without any folder.
fn words(name: &str) -> Vec<String> {
    let has_extension = |file: &&str| file.contains('.');
    let file = name.rsplit(['/', '\\']).next().filter(has_extension).unwrap_or(name);
    let words = file.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Takes the `(1)` off `cube.stl(1)`.
fn without_cura_copy(label: &str) -> &str {
    match label.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
        Some((file, copy)) if is_number(copy) => file,
        _ => label,
    }
}

/// Takes the `id:0 copy 1` off `cube.stl id:0 copy 1`.
fn without_prusa_copy(mut words: &[String]) -> &[String] {
    for counter in ["instance", "copy", "id"] {
        if let [rest @ .., word, number] = words
            && word == counter
            && is_number(number)
            && !rest.is_empty()
        {
            words = rest;
        }
    }
    words
}

fn without_extension(words: &[String]) -> &[String] {
    const EXTENSIONS: [&str; 8] = ["stl", "3mf", "obj", "step", "stp", "amf", "ply", "drc"];
    match words {
        [rest @ .., last] if !rest.is_empty() && EXTENSIONS.contains(&last.as_str()) => rest,
        _ => words,
    }
}

fn is_number(word: &str) -> bool {
    word.parse::<u64>().is_ok()
}
