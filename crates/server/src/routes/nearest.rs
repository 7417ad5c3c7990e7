//! The nearest objects of one query or of many.

use std::cell::RefCell;
use std::io::{self, Write};
use std::sync::Arc;

use roadknn::{
    ErrorKind, LiveObject, LiveSet, Location, NamedPlace, Neighbour, Progress, QueryPlace, Searcher,
};
use roadknn_output::Format;
use tokio::sync::OwnedSemaphorePermit;

use super::body::{self, Item};
use super::question::Question;
use crate::call::Call;
use crate::lanes::check_wanted;
use crate::reply::{self, GEOJSON, JSON, Outcome, Refusal, note};

const USUAL_REPLY: usize = 2 << 10;
const LARGEST_REPLY: usize = 128 << 20;
/// A reply has no more notes, but one that counts the rest.
const MOST_NOTES: usize = 20;

thread_local! {
    static SEARCHER: RefCell<Searcher> = RefCell::default();
}

struct Batch {
    set: Arc<LiveSet>,
    question: Question,
    queries: Vec<Item>,
    _share: Option<OwnedSemaphorePermit>,
}

impl Batch {
    fn answer(&self, progress: &dyn Progress) -> Outcome {
        answer(&self.set, &self.question, &self.queries, progress)
    }
}

pub(super) async fn one(mut call: Call) -> Outcome {
    let set = call.set()?;
    let query = [Item::of_params(&mut call.params, call.app.source_crs.as_ref())?];
    let mut question = Question::read(&mut call.params, &set)?;
    question.strict |= !question.unanswered;
    question.check_size(1)?;
    if question.is_instant(call.app.sets.method()) {
        return answer(&set, &question, &query, &());
    }
    let lane = call.app.lanes.for_queries(question.is_short(1));
    lane.run(move |progress| answer(&set, &question, &query, progress)).await
}

pub(super) async fn many(call: Call) -> Outcome {
    let app = call.app.clone();
    let batch = match call.share {
        Some(_) => app.lanes.long.run(move |_| read_batch(call)).await?,
        None => read_batch(call)?,
    };
    let lane = app.lanes.for_queries(batch.question.is_short(batch.queries.len()));
    lane.run(move |progress| batch.answer(progress)).await
}

fn read_batch(mut call: Call) -> Outcome<Batch> {
    let set = call.set()?;
    let mut members = body::members(&call.body, "queries")?;
    if !members.contains_key("queries") {
        return Err(Refusal::bad("the body must have a list of \"queries\""));
    }
    let read = |query: &[u8]| Item::read_query(query, call.app.source_crs.as_ref());
    let queries = body::take_list(&mut members, "queries", read)?;
    body::add_params(members, &mut call.params)?;
    let question = Question::read(&mut call.params, &set)?;
    question.check_size(queries.len())?;
    Ok(Batch { set, question, queries, _share: call.share })
}

fn answer(set: &LiveSet, question: &Question, items: &[Item], progress: &dyn Progress) -> Outcome {
    let (mut answers, mut notes, mut rows) = (Vec::new(), Vec::new(), 0);
    for (number, item) in (1usize..).zip(items) {
        check_wanted(progress)?;
        let (id, location) = (item.id()?, item.location()?);
        let name = match (&id, &location) {
            (Some(name), _) | (None, Location::Vertex(name)) => name.clone(),
            _ => number.to_string(),
        };
        let named =
            match question.placing.place(set.network(), name.clone(), &location, item.heading) {
                Ok(named) => named,
                Err(error) if question.strict || error.kind() == ErrorKind::Unsupported => {
                    return Err(Refusal::from(error).at(format_args!("query {name:?}")));
                }
                Err(error) => {
                    notes.push(format!("left out query {name:?}: {}", Refusal::from(error).cause));
                    answers.push((unplaced(name, &location), Vec::new()));
                    continue;
                }
            };
        let query = QueryPlace::from(named);
        let found = search(set, question, (&query, id.as_deref()), &mut notes)?;
        rows += found.len();
        question.check_rows(found.len(), rows)?;
        answers.push((query, found));
    }
    if notes.len() > MOST_NOTES {
        let more = format!("and {} more", notes.len() - MOST_NOTES);
        notes.splice(MOST_NOTES.., [more]);
    }
    write(set, question, answers, &notes, progress)
}

fn unplaced(name: String, location: &Location) -> QueryPlace {
    let mut named = NamedPlace::new(name, NamedPlace::nowhere(), Vec::new());
    (named.coordinate, named.snap_distance) = (location.position(), f64::NAN);
    named.into()
}

fn search(
    set: &LiveSet,
    question: &Question,
    (from, id): (&QueryPlace, Option<&str>),
    notes: &mut Vec<String>,
) -> Outcome<Vec<Neighbour>> {
    if question.exclude_self && id.is_none() {
        return Err(Refusal::bad("exclude_self needs the id of each query"));
    }
    let own = id.filter(|_| question.exclude_self);
    let (found, warnings) = SEARCHER.with_borrow_mut(|searcher| -> Outcome<_> {
        if own.is_none() && question.conditions.is_empty() {
            return Ok((set.nearest(searcher, from, &question.query)?, Vec::new()));
        }
        let mut filter = set.filter(&question.conditions)?;
        let passes = |object: &LiveObject| Some(object.id()) != own && filter.passes(object);
        Ok((set.nearest_where(searcher, from, &question.query, passes)?, filter.warnings()))
    })?;
    let name = &from.name;
    notes.extend(warnings.iter().map(|warning| format!("query {name:?}: {}", note(warning))));
    if found.is_empty()
        && warnings.is_empty()
        && !question.is_limited
        && set.objects().any(|object| Some(object.id()) != own)
    {
        notes.push(format!("query {name:?} has no route to any object; its road may be closed"));
    }
    Ok(found)
}

/// Through the command's own writer, so that the rows are the same.
fn write(
    set: &LiveSet,
    question: &Question,
    mut answers: Vec<(QueryPlace, Vec<Neighbour>)>,
    notes: &[String],
    progress: &dyn Progress,
) -> Outcome {
    let objects = set.tabulate(answers.iter_mut().flat_map(|answer| &mut answer.1));
    let is_snapped = answers.iter().any(|(query, _)| query.coordinate.is_some());
    let is_json = question.format == Format::Json;
    let mut out = Capped(Vec::with_capacity(USUAL_REPLY));
    out.0.extend(if is_json { r#"{"rows": "# } else { "" }.bytes());
    let options = question.writing.clone().snapped_queries(is_snapped);
    let mut writer = options.open(set.network(), &objects, &mut out)?;
    for (query, rows) in &answers {
        check_wanted(progress)?;
        writer.write(query, rows)?;
    }
    writer.finish()?;
    // Either format is an object, which takes the notes as its last member.
    let Capped(mut text) = out;
    text.truncate(text.len() - if is_json { "\n".len() } else { "}\n".len() });
    if !notes.is_empty() {
        text.extend(format!(", \"notes\": {}", serde_json::json!(notes)).bytes());
    }
    text.extend(b"}\n");
    Ok(reply::with_type(if is_json { JSON } else { GEOJSON }, text))
}

struct Capped(Vec<u8>);

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > LARGEST_REPLY {
            let cause = format!("the reply is over the limit of {LARGEST_REPLY} bytes");
            return Err(io::Error::other(cause));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
