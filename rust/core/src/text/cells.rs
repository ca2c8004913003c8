//! Splits delimited text into rows of cells.

use std::ops::Range;

use crate::Result;
use crate::numeric::room;

/// The rows that hold data. Blank lines and comments are left out. Offsets are 32-bit, so a text has under 2 GiB.
#[derive(Debug, Default)]
pub struct Table {
    /// For each cell, where it starts and ends in the text, without its padding and its quotes.
    pub starts: Vec<i32>,
    pub ends: Vec<i32>,
    /// For each row: the index of its first cell, its number of cells, and that number without empty cells at the end.
    pub firsts: Vec<i32>,
    pub counts: Vec<i32>,
    pub widths: Vec<i32>,
    /// Whether some comment follows data on the same line.
    pub has_trailing_comments: bool,
}

/// Splits a text that ends with a newline. Without a `delimiter`, any run of spaces and tabs separates cells.
///
/// A comment starts with # or %, either as the first thing on its line or after the first `data_columns` cells.
pub fn split(text: &[u8], delimiter: Option<u8>, data_columns: usize) -> Result<Table> {
    assert!(text.ends_with(b"\n") && i32::try_from(text.len()).is_ok());
    let mut table = Table::with_room_for(text, delimiter)?;
    let mut scanner = Scanner { text, delimiter, data_columns, place: 0 };
    while scanner.place < text.len() {
        table.read_row(&mut scanner);
    }
    Ok(table)
}

impl Table {
    fn with_room_for(text: &[u8], delimiter: Option<u8>) -> Result<Self> {
        let n_lines = text.iter().filter(|&&byte| byte == b'\n').count();
        let n_separators = match delimiter {
            Some(delimiter) => text.iter().filter(|&&byte| byte == delimiter).count(),
            None => text.iter().filter(|&&byte| is_blank(byte)).count(),
        };
        Ok(Self {
            starts: room::reserved(n_lines + n_separators)?,
            ends: room::reserved(n_lines + n_separators)?,
            firsts: room::reserved(n_lines)?,
            counts: room::reserved(n_lines)?,
            widths: room::reserved(n_lines)?,
            has_trailing_comments: false,
        })
    }

    fn read_row(&mut self, scanner: &mut Scanner) {
        let first = self.starts.len();
        let mut width = 0;
        while let Some(cell) = scanner.cell(self.starts.len() - first) {
            self.starts.push(cell.start as i32);
            self.ends.push(cell.end as i32);
            if !cell.is_empty() {
                width = self.starts.len() - first;
            }
            if !scanner.pass_delimiter() {
                break;
            }
        }
        let has_comment = scanner.pass_rest_of_line();
        if width == 0 {
            self.starts.truncate(first);
            self.ends.truncate(first);
            return;
        }
        self.has_trailing_comments |= has_comment;
        self.firsts.push(first as i32);
        self.counts.push((self.starts.len() - first) as i32);
        self.widths.push(width as i32);
    }
}

struct Scanner<'a> {
    text: &'a [u8],
    delimiter: Option<u8>,
    data_columns: usize,
    place: usize,
}

impl Scanner<'_> {
    /// Reads the cell in this column, and stops before the delimiter, newline or comment that follows it.
    fn cell(&mut self, column: usize) -> Option<Range<usize>> {
        self.place = self.after_padding(self.place);
        let start = self.place;
        let is_comment = is_comment_mark(self.text[start]) && (column == 0 || column >= self.data_columns);
        if is_comment || self.text[start] == b'\n' {
            // Only a delimiter can mark an empty cell.
            return self.delimiter.map(|_| start..start);
        }
        if let Some(closing) = self.closing_quote(start, column) {
            self.place = self.after_padding(closing + 1);
            return Some(start + 1..closing);
        }
        let mut end = start;
        while !self.ends_cell(self.text[self.place]) && !self.starts_comment(end, self.place, column) {
            self.place += 1;
            if !is_blank(self.text[self.place - 1]) {
                end = self.place;
            }
        }
        Some(start..end)
    }

    /// Where the quotes close, if they enclose the whole cell at `start`. Within them, "" stands for one quote.
    fn closing_quote(&self, start: usize, column: usize) -> Option<usize> {
        if self.text[start] != b'"' {
            return None;
        }
        let may_span_lines = self.delimiter.is_some();
        let mut place = start + 1;
        loop {
            place += self.text[place..].iter().position(|&byte| byte == b'"' || (byte == b'\n' && !may_span_lines))?;
            match self.text[place..] {
                [b'"', b'"', ..] => place += 2,
                [b'"', ..] => break,
                _ => return None,
            }
        }
        let next = if self.delimiter.is_some() { self.after_padding(place + 1) } else { place + 1 };
        (self.ends_cell(self.text[next]) || self.starts_comment(place + 1, next, column)).then_some(place)
    }

    /// Whether a comment starts at `mark`, after a last cell whose text ends at `end`.
    ///
    /// "b # note" and "7 #note" end in a comment, but "Room #7" is a label.
    fn starts_comment(&self, end: usize, mark: usize, column: usize) -> bool {
        if !is_comment_mark(self.text[mark]) || mark == end || column + 1 < self.data_columns {
            return false;
        }
        let follows_value = self.text[end - 1] == b'"' || self.text[end - 1].is_ascii_digit();
        follows_value || self.text[mark + 1].is_ascii_whitespace()
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == b'\n' || self.delimiter.map_or(is_blank(byte), |delimiter| byte == delimiter)
    }

    fn after_padding(&self, mut place: usize) -> usize {
        while is_blank(self.text[place]) && Some(self.text[place]) != self.delimiter {
            place += 1;
        }
        place
    }

    /// Tells whether another cell may follow in this row.
    fn pass_delimiter(&mut self) -> bool {
        let is_there = self.delimiter == Some(self.text[self.place]);
        self.place += usize::from(is_there);
        is_there || self.delimiter.is_none()
    }

    /// Tells whether the rest of the line was a comment.
    fn pass_rest_of_line(&mut self) -> bool {
        let length = self.text[self.place..].iter().take_while(|&&byte| byte != b'\n').count();
        self.place += length + 1;
        length > 0
    }
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

fn is_comment_mark(byte: u8) -> bool {
    byte == b'#' || byte == b'%'
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str, delimiter: Option<u8>) -> Vec<Vec<&str>> {
        let table = split(text.as_bytes(), delimiter, 2).unwrap();
        let cell = |index: i32| &text[table.starts[index as usize] as usize..table.ends[index as usize] as usize];
        table
            .firsts
            .iter()
            .zip(&table.counts)
            .map(|(&first, count)| (first..first + count).map(cell).collect())
            .collect()
    }

    #[test]
    fn quotes_enclose_only_a_whole_cell() {
        assert_eq!(rows(" \"a,\n\"\"b\" ,5\" nail,\"c\"d\n", Some(b',')), [["a,\n\"\"b", "5\" nail", "\"c\"d"]]);
        assert_eq!(rows("\"a b\"\t\"c\nd\"\n", None), [vec!["a b", "\"c"], vec!["d\""]]);
    }

    #[test]
    fn a_comment_starts_a_line_or_follows_the_data() {
        let text = "# one\na,Room #7\n,,\nb,7 #two\nc,#d,% three\n";
        assert_eq!(rows(text, Some(b',')), [vec!["a", "Room #7"], vec!["b", "7"], vec!["c", "#d", ""]]);
        assert_eq!(rows("a #b # one\n  % two\n\n", None), [["a", "#b"]]);
    }
}
