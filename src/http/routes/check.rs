//! Checking a list of subspaces as a code.

use std::time::Instant;

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::openapi::{RefOr, Schema};
use utoipa::{IntoParams, PartialSchema, ToSchema};
use utoipa_axum::routes;

use crate::http::admission::{Routes, Task, Upload, check_limits, most_rows_bytes};
use crate::http::answer::Answer;
use crate::http::bodies::field::simplest_code;
use crate::http::bodies::names::schema_of_names;
use crate::http::bodies::rows::Rows;
use crate::http::input::{Json, Polynomial, Query, Shape, Unsigned, Values, lenient};
use crate::http::problem::Problem;
use crate::workbench::{self, CodeText, Space, SubspaceList};

pub(super) fn routes() -> Routes {
    Routes::default().routes(routes!(check_subspaces))
}

/// The least that a subspace in JSON takes while it is read and checked.
const BYTES_A_SUBSPACE: usize = 128;

/// A code, as a list of subspaces of any dimensions.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ListedCode<'a> {
    #[schema(value_type = u32)]
    q: Unsigned,
    /// The polynomial of GF(q); Conway's by default.
    #[schema(value_type = Option<u32>, nullable = false)]
    field_polynomial: Option<Polynomial>,
    /// Any spanning rows of each subspace, all of one length.
    #[serde(borrow)]
    #[schema(value_type = Vec<Vec<Vec<u16>>>)]
    subspaces: Values<'a>,
}

#[derive(Clone, Copy)]
struct RowFormat(workbench::RowFormat);

const ROW_FORMATS: [(&str, workbench::RowFormat); 2] =
    [("packed", workbench::RowFormat::Packed), ("digits", workbench::RowFormat::Digits)];

impl<'de> Deserialize<'de> for RowFormat {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, |name| name.choice(&ROW_FORMATS, |(name, _)| name)).map(|(_, rows)| Self(rows))
    }
}

impl PartialSchema for RowFormat {
    fn schema() -> RefOr<Schema> {
        schema_of_names(ROW_FORMATS.map(|(name, _)| name), "How a text file writes a row.")
    }
}

impl ToSchema for RowFormat {}

/// What a text file does not say itself. Beside JSON, these must agree with it.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct TextForm {
    /// Needed for a text file. `packed`: each row is one integer, whose base-q digit i is column i.
    /// `digits`: each row is its symbols, written together, for q ≤ 10.
    #[param(inline)]
    rows: Option<RowFormat>,
    /// The order of a text file's field.
    #[param(value_type = Option<u32>)]
    q: Option<Unsigned>,
    /// The length of a text file's rows. `packed` needs it.
    #[param(value_type = Option<u32>)]
    n: Option<Unsigned>,
    /// The polynomial of a text file's field; Conway's by default.
    #[param(value_type = Option<u32>)]
    field_polynomial: Option<Polynomial>,
}

/// A code's size and minimum distance.
#[derive(Serialize, ToSchema)]
struct CodeCheck {
    q: u32,
    /// The length of a row.
    n: usize,
    /// The subspaces, with repeats.
    count: usize,
    /// The subspaces, without repeats.
    distinct: usize,
    /// By ascending dimension.
    dimensions: Vec<DimensionCount>,
    /// 0 if a subspace is repeated; absent if there are fewer than two.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    min_distance: Option<usize>,
    /// The positions, from 0, of the first two subspaces at that distance.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<usize>>, nullable = false)]
    closest: Option<[usize; 2]>,
    /// Their lines, from 1, in a text file.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    closest_lines: Option<Vec<usize>>,
    /// Their bases, in reduced row echelon form.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<Vec<Vec<u16>>>>, nullable = false)]
    closest_bases: Option<Vec<Rows>>,
    /// For distinct subspaces of one dimension: the id of our largest code with the same q, n and distance,
    /// and that dimension or its complement's.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    our_code: Option<String>,
    /// The size of `our_code`, in decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    our_size: Option<String>,
    /// The best upper bound for `our_code`, in decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    upper_bound: Option<String>,
    /// The name of that bound, as in `get_bounds`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    upper_bound_name: Option<&'static str>,
}

/// How many subspaces have one dimension, with repeats.
#[derive(Serialize, ToSchema)]
struct DimensionCount {
    dimension: usize,
    count: usize,
}

/// A text file with one subspace on each line.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
struct CodeFile(Vec<u8>);

/// Check a whole code
///
/// Counts the subspaces and finds their minimum distance, exactly. The body is JSON, or with `rows` a text
/// file that has one subspace on each line. Work that could not finish by the deadline is refused at once.
#[utoipa::path(post, path = "/v1/subspaces/check", tag = "tools", params(TextForm),
    request_body(content((ListedCode = "application/json"), (inline(CodeFile) = "application/octet-stream"))),
    responses((status = 200, description = "What was found", body = CodeCheck)))]
async fn check_subspaces(Query(form): Query<TextForm>, upload: Upload) -> Result<Answer, Problem> {
    let started = Instant::now();
    upload
        .compute(move |task, body| {
            let Some(RowFormat(format)) = form.rows.filter(|_| !starts_as_object(&body)) else {
                let list = read_json(task, &form, body)?;
                return Ok(Answer::json(&check(task, &list, started)?));
            };
            let file = CodeFile(body);
            let text = CodeText::decode(&file.0);
            let list = read_text(task, &form, format, &text).map_err(|problem| match text.is_one_line() {
                true if problem.detail().starts_with("line 1") => problem.with_hint(JOINED_LINES),
                _ => problem,
            })?;
            let mut answer = check(task, &list, started)?;
            answer.closest_lines = answer.closest.map(|positions| text.lines_at(positions));
            Ok(Answer::json(&answer))
        })
        .await
}

const JOINED_LINES: &str = "the body is one line, and curl -d drops line breaks: use --data-binary";

fn read_json(task: &mut Task, form: &TextForm, body: Vec<u8>) -> Result<SubspaceList, Problem> {
    let (body_bytes, most) = (body.len(), task.settings().max_in_flight_bytes / BYTES_A_SUBSPACE);
    task.reserve(BYTES_A_SUBSPACE / 2 * most.min(inner_commas(&body)))?;
    let json = Json::new(body).map_err(suggest_rows)?;
    let ListedCode { q, field_polynomial, subspaces } = json.read().map_err(suggest_rows)?;
    let bases = subspaces.read("a basis", ("max_in_flight_bytes / 128", most), Ok)?;
    let n = bases.iter().find_map(|basis| basis.row_lengths().next()).unwrap_or(0);
    let space = space(task, q, field_polynomial.as_ref(), n as u64)
        .map_err(|problem| problem.in_body(|name| if name == "n" { "subspaces" } else { name }))?;
    form.check_agrees_with(&space)?;
    let mut list = make_room(task, &space, bases.len(), body_bytes / (2 * n + 1))?;
    let (order, max_rows) = (space.q(), task.settings().max_rows);
    let shape = Shape { order, columns: n, columns_name: "the first row's length", max_rows };
    for (position, basis) in bases.into_iter().enumerate() {
        list.push(basis.matrix(shape).map_err(|problem| problem.within(position).within("subspaces"))?)?;
    }
    Ok(list)
}

/// In UTF-8 or UTF-16, with or without a byte-order mark.
fn starts_as_object(body: &[u8]) -> bool {
    body.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'{')
}

/// About the number of items in the arrays that are members of the body.
fn inner_commas(body: &[u8]) -> usize {
    let mut depth = 0isize;
    let is_inner_comma = |&&byte: &&u8| {
        depth += isize::from(byte == b'[') - isize::from(byte == b']');
        byte == b',' && depth == 1
    };
    body.iter().filter(is_inner_comma).count()
}

fn suggest_rows(problem: Problem) -> Problem {
    if !problem.has_code("invalid_json") {
        return problem;
    }
    problem.with_hint("for a text file, add ?q=…&rows=digits or ?q=…&n=…&rows=packed")
}

impl TextForm {
    fn check_agrees_with(&self, space: &Space) -> Result<(), Problem> {
        let polynomial = self.field_polynomial.as_ref().map(|given| given.number(space.q().into()));
        let members = [
            ("q", self.q.map(|q| q.0), Some(space.q().into())),
            ("n", self.n.map(|n| n.0), Some(space.n() as u64)),
            ("field_polynomial", polynomial.transpose()?, space.field_polynomial().map(u64::from)),
        ];
        match members.into_iter().find(|(_, given, found)| given.is_some() && given != found) {
            Some((name, Some(given), _)) => {
                Err(Problem::value(format!("{name} = {given} in the query contradicts the body")).about(name))
            }
            _ => Ok(()),
        }
    }
}

fn read_text(
    task: &mut Task,
    form: &TextForm,
    format: workbench::RowFormat,
    text: &CodeText<'_>,
) -> Result<SubspaceList, Problem> {
    let missing = |name, why| {
        Problem::unprocessable("missing_member", format!("the query parameter {name} is required {why}"))
            .about(name)
    };
    let q = form.q.ok_or_else(|| missing("q", "for a text file"))?;
    let n = match (form.n, format) {
        (Some(Unsigned(n)), _) => n,
        (None, workbench::RowFormat::Digits) => text.first_row_length()? as u64,
        (None, _) => return Err(missing("n", "for packed rows, which do not show their length")),
    };
    let space = space(task, q, form.field_polynomial.as_ref(), n)?;
    let (extent, max_rows) = (text.extent(), task.settings().max_rows);
    let (rows, line) = extent.longest;
    if rows > max_rows {
        return Err(Problem::limit(format_args!("line {line}: the number of rows"), "max_rows", max_rows));
    }
    if extent.subspaces == 0 && !text.is_one_line() {
        return Err(Problem::shape("the file has no subspaces".into()));
    }
    let mut list = make_room(task, &space, extent.subspaces, extent.rows)?;
    text.read_into(&mut list, format)?;
    if text.is_one_line() && !(1..=space.n()).contains(&rows) {
        return Err(Problem::shape(format!("line 1 has {rows} rows of length n = {n}, so it is no basis")));
    }
    Ok(list)
}

fn space(
    task: &mut Task,
    Unsigned(q): Unsigned,
    polynomial: Option<&Polynomial>,
    n: u64,
) -> Result<Space, Problem> {
    let polynomial = polynomial.map(|given| given.number(q).map(Polynomial::Number)).transpose()?;
    let id = simplest_code(task.settings(), q, 1, polynomial)?;
    Ok(Space::over(task.code(&id).field().clone(), n)?)
}

/// An empty list, with the memory claimed that it and its check will take.
fn make_room(task: &mut Task, space: &Space, subspaces: usize, rows: usize) -> Result<SubspaceList, Problem> {
    let (mut list, rows) = (SubspaceList::new(space), rows.min(subspaces * space.n()));
    let bytes = list.footprint_of(subspaces, rows) + list.check_footprint(subspaces, rows);
    let limit = task.settings().max_in_flight_bytes;
    if bytes > limit {
        let what = format_args!("the memory for checking {subspaces} subspaces, {bytes} bytes,");
        return Err(Problem::limit(what, "max_in_flight_bytes", limit));
    }
    task.reserve(bytes)?;
    list.reserve(subspaces, rows);
    Ok(list)
}

fn check(task: &mut Task, list: &SubspaceList, started: Instant) -> Result<CodeCheck, Problem> {
    let deadline = task.settings().deadline;
    let mut reserved = 0;
    let report = list.check_reserving(deadline.saturating_sub(started.elapsed()), |bytes| {
        let more = bytes.saturating_sub(reserved);
        reserved += more;
        task.reserve(more)
    });
    let report = report.map_err(|problem| match problem.has_code("limit_exceeded") {
        true => problem.with_hint(&format!("the limit is deadline = {deadline:?}, and the library has none")),
        false => problem,
    })?;
    let (q, n) = (list.space().q(), list.space().n());
    let closest = report.closest.map(|pair| pair.positions);
    let bases = closest.map(|pair| pair.into_iter().filter_map(|at| list.get(at)).map(Rows).collect());
    task.reserve(2 * most_rows_bytes(q, report.dimensions.keys().max().copied().unwrap_or(0), n))?;
    let ours = report.comparable.filter(|id| check_limits(id, task.settings()).is_ok());
    let bounds = ours.as_ref().map(|id| id.upper_bounds());
    let dimensions =
        report.dimensions.into_iter().map(|(dimension, count)| DimensionCount { dimension, count });
    Ok(CodeCheck {
        q,
        n,
        count: report.count,
        distinct: report.distinct,
        dimensions: dimensions.collect(),
        min_distance: report.closest.map(|pair| pair.distance),
        closest,
        closest_lines: None,
        closest_bases: bases,
        our_code: ours.as_ref().map(ToString::to_string),
        our_size: ours.map(|id| task.code(&id).size().to_string()),
        upper_bound: bounds.as_ref().map(|bounds| bounds.best.to_string()),
        upper_bound_name: bounds.map(|bounds| bounds.best_name),
    })
}
