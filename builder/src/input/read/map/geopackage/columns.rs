//! A table's columns, which SQLite keeps only as the `CREATE TABLE` that made it.

use super::sqlite::Value;
use crate::input::read::bytes::widen::widen;

pub struct Column {
    pub name: String,
    /// Its value is the row's id, and the row itself has a null.
    is_id: bool,
    /// Its numbers are 32-bit floats, which SQLite stores in 64.
    is_single: bool,
    /// The value in the rows that are older than the column.
    default: Value,
}

struct Word {
    text: String,
    quoted: bool,
}

impl Word {
    fn is(&self, keyword: &str) -> bool {
        !self.quoted && self.text.eq_ignore_ascii_case(keyword)
    }
}

/// The words of each item between the outer brackets. Inner brackets are dropped.
fn items(mut sql: &str) -> Option<Vec<Vec<Word>>> {
    let mut items = vec![Vec::new()];
    let mut depth = 0;
    loop {
        sql = sql.trim_start();
        let first = sql.chars().next()?;
        let rest = &sql[first.len_utf8()..];
        let mut word = None;
        sql = match first {
            '-' if rest.starts_with('-') => rest.split_once('\n')?.1,
            '/' if rest.starts_with('*') => rest.split_once("*/")?.1,
            ')' if depth == 1 => return Some(items),
            '(' | ')' | ',' => {
                depth += i32::from(first == '(') - i32::from(first == ')');
                items.extend((first == ',' && depth == 1).then(Vec::new));
                rest
            }
            '"' | '\'' | '`' | '[' => {
                let close = if first == '[' { ']' } else { first };
                let (text, mut rest) = rest.split_once(close)?;
                let mut text = text.to_owned();
                while let Some((more, after)) =
                    rest.strip_prefix(close).and_then(|it| it.split_once(close))
                {
                    text.push(close);
                    text.push_str(more);
                    rest = after;
                }
                word = Some(Word { text, quoted: true });
                rest
            }
            _ => {
                let end = sql.find(|it: char| it.is_whitespace() || "(),\"'`[".contains(it))?;
                word = Some(Word { text: sql[..end].to_owned(), quoted: false });
                &sql[end..]
            }
        };
        items.last_mut()?.extend(word.filter(|_| depth > 0));
    }
}

/// The columns that rows hold, in their order.
pub fn parse(sql: &str) -> Option<Vec<Column>> {
    let items = items(sql)?;
    let is_constraint = |words: &[Word]| {
        ["constraint", "primary", "unique", "check", "foreign"].iter().any(|it| words[0].is(it))
    };
    let (constraints, columns): (Vec<_>, Vec<_>) =
        items.iter().filter(|words| !words.is_empty()).partition(|words| is_constraint(words));
    let key = constraints.iter().find_map(|words| match &words[..] {
        [.., primary, _, only] if primary.is("primary") => Some(&only.text),
        _ => None,
    });
    let column = |words: &Vec<Word>| {
        let has = |keyword| words[1..].iter().any(|word| word.is(keyword));
        let name = words[0].text.clone();
        let is_key = has("primary") || key.is_some_and(|key| key.eq_ignore_ascii_case(&name));
        let is_id = is_key && words.get(1).is_some_and(|word| word.is("integer"));
        let default = match words.iter().skip_while(|word| !word.is("default")).nth(1) {
            Some(word) if !word.is("null") => Value::Text(word.text.clone()),
            _ => Value::Null,
        };
        let computed = has("as") && !has("stored") && !has("check");
        let is_single = words.get(1).is_some_and(|word| word.is("float"));
        (!computed).then_some(Column { name, is_id, is_single, default })
    };
    Some(columns.into_iter().filter_map(column).collect())
}

/// Gives a row a value for each column.
pub fn complete(columns: &[Column], id: i64, row: &mut Vec<Value>) {
    row.extend(columns.iter().skip(row.len()).map(|column| column.default.clone()));
    for (column, value) in columns.iter().zip(row) {
        match value {
            _ if column.is_id => *value = Value::Integer(id),
            Value::Real(number) if column.is_single && f64::from(*number as f32) == *number => {
                *number = widen(*number as f32);
            }
            _ => {}
        }
    }
}
