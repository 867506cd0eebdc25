//! Checks a formula and respells it for the evaluator.
//!
//! The evaluator's own errors have no position, and left to itself it would read `-u^2` as `(-u)^2` and
//! `2u` as two millionths.

use std::ops::Range;

use super::functions::{FUNCTIONS, function_code, variable_code};
use crate::profile::{listed, suggestion};

const MAX_LENGTH: usize = 2000;
const MAX_DEPTH: usize = 32;

/// Binary operators, loosest first. The evaluator gives them the same order.
const LOGIC: &[&str] = &["||", "&&"];
const COMPARISONS: &[&str] = &["<=", ">=", "==", "!=", "<", ">"];
const ARITHMETIC: &[&str] = &["+", "-", "*", "/"];

pub struct SyntaxError {
    pub span: Range<usize>,
    pub problem: String,
}

type Code = Result<String, SyntaxError>;

pub fn starts_name(letter: char) -> bool {
    letter.is_alphabetic() || letter == '_'
}

pub fn continues_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Returns the evaluator's code, and which of the `variables` it uses.
pub fn translate(text: &str, variables: &[&str]) -> Result<(String, Vec<bool>), SyntaxError> {
    let mut reader = Reader { text, position: 0, depth: 0, variables, uses: vec![false; variables.len()] };
    if text.chars().count() > MAX_LENGTH {
        let problem =
            format!("the formula is over {MAX_LENGTH} characters; move parts of it into [fields.NAME]");
        return Err(reader.error_here(problem));
    }
    let code = reader.expression()?;
    if reader.rest().is_empty() { Ok((code, reader.uses)) } else { Err(reader.stray()) }
}

struct Reader<'a> {
    text: &'a str,
    position: usize,
    depth: usize,
    variables: &'a [&'a str],
    uses: Vec<bool>,
}

impl<'a> Reader<'a> {
    fn expression(&mut self) -> Code {
        let mut code = self.signed()?;
        let mut has_compared = false;
        loop {
            let start = self.text.len() - self.rest().len();
            let operator = if let Some(operator) = self.take(LOGIC) {
                has_compared = false;
                operator
            } else if let Some(operator) = self.take(COMPARISONS) {
                if std::mem::replace(&mut has_compared, true) {
                    return Err(self.error_from(start, "comparisons cannot be chained; write a < b && b < c"));
                }
                operator
            } else if let Some(operator) = self.take(ARITHMETIC) {
                operator
            } else {
                return Ok(code);
            };
            code += &format!(" {operator} {}", self.signed()?);
        }
    }

    /// A value with its signs and powers, which bind tighter than any other operator.
    fn signed(&mut self) -> Code {
        if let Some(sign) = self.take(&["-", "+", "!"]) {
            return Ok(format!("({sign}({}))", self.nested(Self::signed)?));
        }
        let base = self.value()?;
        match self.take(&["^", "**"]) {
            Some(_) => Ok(format!("(({base}) ^ ({}))", self.nested(Self::signed)?)),
            None => Ok(base),
        }
    }

    fn value(&mut self) -> Code {
        let rest = self.rest();
        let start = self.position;
        if self.take(&["("]).is_some() {
            let code = self.nested(Self::expression)?;
            self.close(start)?;
            Ok(format!("({code})"))
        } else if rest.starts_with(starts_name) {
            let name = rest.split(|letter| !continues_name(letter)).next().unwrap_or(rest);
            self.position += name.len();
            let span = start..self.position;
            if self.take(&["("]).is_some() { self.call(name, span) } else { self.variable(name, span) }
        } else if let Ok((after, digits)) = nom::number::complete::recognize_float::<_, ()>(rest) {
            self.position = self.text.len() - after.len();
            match digits.parse::<f64>() {
                Ok(number) if number.is_finite() => Ok(format!("{number:e}")),
                _ => Err(self.error_from(start, "this number is not finite; write a smaller one")),
            }
        } else {
            let found = rest.chars().next().map_or("its end".to_owned(), |letter| format!("`{letter}`"));
            Err(self.error_here(format!("the formula lacks a value before {found}; add a number or a name")))
        }
    }

    fn variable(&mut self, name: &str, span: Range<usize>) -> Code {
        if let Some(slot) = self.variables.iter().position(|&known| known == name) {
            self.uses[slot] = true;
            return Ok(variable_code(slot));
        }
        let fix = match FUNCTIONS.iter().find(|function| function.name == name) {
            _ if name == "pi" => return Ok("pi()".to_owned()),
            Some(function) => format!("call it as {name}({})", function.parameters.join(", ")),
            // Any one letter is one edit from any other, so the nearest would mean nothing.
            None if name.len() == 1 => format!("use one of {}", listed(self.variables)),
            None => suggestion(name, self.variables),
        };
        Err(SyntaxError { span, problem: format!("unknown variable `{name}`; {fix}") })
    }

    fn call(&mut self, name: &str, span: Range<usize>) -> Code {
        let bracket = self.position - 1;
        let Some(index) = FUNCTIONS.iter().position(|function| function.name == name) else {
            let names: Vec<&str> = FUNCTIONS.iter().map(|function| function.name).collect();
            let is_variable = self.variables.contains(&name);
            let fix = if is_variable {
                format!("to multiply, write {name} * (…)")
            } else {
                suggestion(name, &names)
            };
            return Err(SyntaxError { span, problem: format!("unknown function `{name}`; {fix}") });
        };
        let mut arguments = vec![self.nested(Self::expression)?];
        while self.take(&[","]).is_some() {
            arguments.push(self.nested(Self::expression)?);
        }
        self.close(bracket)?;
        if !FUNCTIONS[index].takes(arguments.len()) {
            let (count, parameters) = (arguments.len(), FUNCTIONS[index].parameters.join(", "));
            let problem = format!("wrong number of arguments ({count}); write {name}({parameters})");
            return Err(self.error_from(span.start, problem));
        }
        Ok(format!("{}({})", function_code(index), arguments.join(", ")))
    }

    fn nested(&mut self, read: fn(&mut Self) -> Code) -> Code {
        if self.depth == MAX_DEPTH {
            let problem =
                format!("the formula is nested over {MAX_DEPTH} deep; move parts of it into [fields.NAME]");
            return Err(self.error_here(problem));
        }
        self.depth += 1;
        let code = read(self);
        self.depth -= 1;
        code
    }

    fn close(&mut self, bracket: usize) -> Result<(), SyntaxError> {
        match self.take(&[")"]) {
            Some(_) => Ok(()),
            None if self.rest().is_empty() => Err(SyntaxError {
                span: bracket..bracket + 1,
                problem: "this `(` is never closed; add a `)`".into(),
            }),
            None => Err(self.stray()),
        }
    }

    /// The error for what stands where an operator should.
    fn stray(&mut self) -> SyntaxError {
        let letter = self.rest().chars().next().unwrap_or(' ');
        let fix = match letter {
            ')' => "remove it, or add a `(`",
            ',' => "write decimals with a point",
            '%' => "leave it out, as densities are percent already, or use mod(a, b) for a remainder",
            '=' => "write only the right-hand side, or == to compare",
            '?' => "write if(test, then, otherwise)",
            _ if continues_name(letter) || letter == '(' => "put an operator such as * before it",
            _ => "the operators are + - * / ^ < <= > >= == != && ||",
        };
        self.error_here(format!("unexpected `{letter}` in the formula; {fix}"))
    }

    /// Skips spaces, and returns what is left.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.position..].trim_start();
        self.position = self.text.len() - rest.len();
        rest
    }

    fn take(&mut self, symbols: &[&'static str]) -> Option<&'static str> {
        let rest = self.rest();
        let symbol = symbols.iter().find(|&symbol| rest.starts_with(symbol))?;
        self.position += symbol.len();
        Some(symbol)
    }

    fn error_here(&self, problem: impl Into<String>) -> SyntaxError {
        self.error_from(self.position, problem)
    }

    fn error_from(&self, start: usize, problem: impl Into<String>) -> SyntaxError {
        SyntaxError { span: start..self.position, problem: problem.into() }
    }
}
