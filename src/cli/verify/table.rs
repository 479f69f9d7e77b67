//! `keel verify --encoding NAME --emit table`, whose schema is in `docs/encodings.md`.

use crate::cli::report::{ReportFlags, Reporter};
use crate::sail::CallError;
use crate::source::Sources;
use crate::verify::table::{Example, Field, Row};
use crate::verify::{Encoding, Limits, Setting};
use indexmap::IndexSet;
use serde_json::{Map, Value as Json, json};
use std::io::Write;
use std::time::Instant;

/// It changes only if a key is removed, or changes its meaning.
const FORMAT: u32 = 1;

/// Gives whether anything is undecided.
pub fn emit(
    (names, printer): (&[String], Option<&str>),
    setting: Setting<'_>,
    limits: &Limits,
    (flags, reporter): (&ReportFlags, &mut Reporter<'_>),
) -> Result<bool, CallError> {
    let find = |name: &String| {
        let mut encoding = Encoding::find(setting.spec, name)?;
        let printer = printer.map(|it| encoding.set_printer(setting.spec, it));
        printer.transpose().map(|_| encoding)
    };
    let names: IndexSet<&String> = names.iter().collect();
    let encodings: Result<Vec<_>, String> = names.into_iter().map(find).collect();
    let (mut tables, mut has_doubts) = (Vec::new(), false);
    for encoding in encodings.map_err(CallError)? {
        let start = Instant::now();
        let (table, doubts) = encoding.table(setting, limits);
        reporter.emit_case(encoding.name, start.elapsed(), !doubts.is_empty(), &doubts)?;
        has_doubts |= !doubts.is_empty();
        let rows = table.rows.iter().map(|it| row(it, setting.spec.sources));
        tables.push(json!({
            "name": encoding.name.symbol.as_str(),
            "width": table.width,
            "complete": doubts.is_empty(),
            "clauses": rows.collect::<Json>(),
        }));
    }
    let mut out = flags.free_stream();
    writeln!(
        out,
        "{:#}",
        json!({ "format": FORMAT, "encodings": tables })
    )?;
    out.flush()?;
    Ok(has_doubts)
}

fn row(row: &Row, sources: &Sources) -> Json {
    let start = sources.position(row.span);
    json!({
        "constructor": row.constructor,
        "source": {
            "file": sources.file(row.span.file).path,
            "line": start.line,
            "column": start.column,
        },
        "pattern": row.pattern,
        "guard": row.guard,
        "mask": row.fixed.as_ref().map(|it| &it.mask),
        "match": row.fixed.as_ref().map(|it| &it.bits),
        "fields": row.fields.iter().map(field).collect::<Json>(),
        "all_variants": row.has_all_variants,
        "examples": row.examples.iter().map(example).collect::<Json>(),
    })
}

fn field(field: &Field) -> Json {
    let slices = (field.slices.iter())
        .map(|it| json!({ "high": it.high, "low": it.low, "offset": it.offset }));
    json!({ "name": field.name, "bits": slices.collect::<Json>() })
}

fn example(example: &Example) -> Json {
    let state = (example.state.iter()).map(|(name, value)| (name.clone(), json!(value)));
    json!({
        "word": example.word,
        "mask": example.fixed.mask,
        "match": example.fixed.bits,
        "value": example.value,
        "text": example.text,
        "state": state.collect::<Map<_, _>>(),
    })
}
