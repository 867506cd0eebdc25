//! The functions that a formula may call, and how the evaluator finds them and the variables.

pub struct Function {
    pub name: &'static str,
    /// For messages. A last one of `…` stands for any number more.
    pub parameters: &'static [&'static str],
    /// `None` where the evaluator has the same function under the same name.
    body: Option<fn(&[f64]) -> f64>,
}

const fn native(name: &'static str, parameters: &'static [&'static str]) -> Function {
    Function { name, parameters, body: None }
}

const fn own(name: &'static str, parameters: &'static [&'static str], body: fn(&[f64]) -> f64) -> Function {
    Function { name, parameters, body: Some(body) }
}

pub const FUNCTIONS: &[Function] = &[
    native("min", &["a", "b", "…"]),
    native("max", &["a", "b", "…"]),
    own("clamp", &["value", "low", "high"], |a| unless_nan(a, a[0].max(a[1]).min(a[2]))),
    own("mix", &["a", "b", "t"], |a| a[0] + (a[1] - a[0]) * a[2]),
    own("smoothstep", &["from", "to", "value"], |a| {
        let along = ((a[2] - a[0]) / (a[1] - a[0])).clamp(0.0, 1.0);
        along * along * (3.0 - 2.0 * along)
    }),
    own("step", &["edge", "value"], |a| unless_nan(a, f64::from(a[1] >= a[0]))),
    own("if", &["test", "then", "otherwise"], |a| unless_nan(&a[..1], if a[0] != 0.0 { a[1] } else { a[2] })),
    native("abs", &["a"]),
    own("sign", &["a"], |a| if a[0] == 0.0 { 0.0 } else { a[0].signum() }),
    native("floor", &["a"]),
    native("ceil", &["a"]),
    native("round", &["a"]),
    own("fract", &["a"], |a| a[0] - a[0].floor()),
    own("mod", &["a", "period"], |a| a[0].rem_euclid(a[1])),
    own("sqrt", &["a"], |a| a[0].sqrt()),
    own("pow", &["base", "exponent"], |a| a[0].powf(a[1])),
    own("hypot", &["a", "b", "…"], |a| a.iter().map(|side| side * side).sum::<f64>().sqrt()),
    own("exp", &["a"], |a| a[0].exp()),
    own("ln", &["a"], |a| a[0].ln()),
    own("log", &["a"], |a| a[0].ln()),
    own("log2", &["a"], |a| a[0].log2()),
    own("log10", &["a"], |a| a[0].log10()),
    native("sin", &["radians"]),
    native("cos", &["radians"]),
    native("tan", &["radians"]),
    native("asin", &["a"]),
    native("acos", &["a"]),
    native("atan", &["a"]),
    own("atan2", &["y", "x"], |a| a[0].atan2(a[1])),
    native("sinh", &["a"]),
    native("cosh", &["a"]),
    native("tanh", &["a"]),
];

/// Comparisons would swallow a NaN, and with it the mistake that caused it.
fn unless_nan(arguments: &[f64], result: f64) -> f64 {
    if arguments.iter().any(|argument| argument.is_nan()) { f64::NAN } else { result }
}

impl Function {
    pub fn takes(&self, count: usize) -> bool {
        match self.parameters {
            [required @ .., "…"] => count >= required.len(),
            all => count == all.len(),
        }
    }
}

// In the evaluator's code, variables and our own functions are numbered: a lookup is then an index, and
// a field's name cannot clash with one of the evaluator's words.

pub fn variable_code(slot: usize) -> String {
    format!("v{slot}")
}

pub fn function_code(index: usize) -> String {
    match FUNCTIONS[index] {
        Function { body: None, name, .. } => name.to_owned(),
        _ => format!("f{index}"),
    }
}

/// The variables' values, by slot.
pub struct Scope<'a>(pub &'a [f64]);

impl fasteval2::EvalNamespace for Scope<'_> {
    fn lookup(&mut self, code: &str, arguments: Vec<f64>, _: &mut String) -> Option<f64> {
        let (&sort, digits) = code.as_bytes().split_first()?;
        let index = digits.iter().fold(0, |index, digit| 10 * index + usize::from(digit - b'0'));
        match sort {
            b'v' => self.0.get(index).copied(),
            _ => Some(FUNCTIONS.get(index)?.body?(&arguments)),
        }
    }
}
