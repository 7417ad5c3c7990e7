//! New speeds and closures.

use std::time::Instant;

use roadknn::{NewWeights, PlaceOptions};
use serde_json::json;

use crate::call::Call;
use crate::reply::{self, Outcome, Refusal};
use crate::store::WeightChange;

/// A reply names this many of the rows that match no road.
const NAMED: usize = 100;

type Parser = Box<dyn FnOnce(&[u8]) -> roadknn::Result<NewWeights> + Send>;

pub(super) async fn replace(mut call: Call) -> Outcome {
    let parse = parser(&mut call)?;
    detached(call, parse, true).await
}

pub(super) async fn add(mut call: Call) -> Outcome {
    let parse = parser(&mut call)?;
    detached(call, parse, false).await
}

pub(super) async fn clear(call: Call) -> Outcome {
    detached(call, Box::new(|_| Ok(NewWeights::new())), true).await
}

fn parser(call: &mut Call) -> Outcome<Parser> {
    if call.body.starts_with(b"\x1f\x8b") || call.body.starts_with(b"BZh") {
        return Err(Refusal::bad("the body must be plain text, and not compressed"));
    }
    if call.params.choice("format", &[("speeds", false), ("weights", true)])? != Some(true) {
        return Ok(Box::new(NewWeights::parse_speeds));
    }
    let options = call.params.text_options(PlaceOptions::new())?;
    Ok(Box::new(move |body| NewWeights::parse_weights(body, &options)))
}

/// It goes on if the client leaves. Else the next change could start from weights that are about
/// to be replaced.
async fn detached(call: Call, parse: Parser, replaces: bool) -> Outcome {
    call.params.finish()?;
    tokio::spawn(change(call, parse, replaces)).await.unwrap_or_else(|_| Err(Refusal::internal()))
}

async fn change(call: Call, parse: Parser, replaces: bool) -> Outcome {
    let Call { app, body, share: _share, .. } = call;
    let _turn = app.weights_turn.lock().await;
    let start = Instant::now();
    let base = if replaces { app.original.clone() } else { (*app.sets.network()).clone() };
    let method = app.sets.method();
    let prepared = app.lanes.writes.run(move |_| {
        let rows = parse(&body)?;
        let snapshot = base.with_weights(&rows)?;
        snapshot.network.prepare(method)?;
        Ok((rows, snapshot))
    });
    let (rows, snapshot) = prepared.await?;
    let (matched, unmatched) = (snapshot.matched, snapshot.unmatched.len());
    let notes = Vec::from_iter(snapshot.notice().map(|notice| notice.to_string()));
    let done = app.writer.write(move |round| {
        round.weights.push(WeightChange::new(&snapshot.network, rows, replaces));
        round.sets.set_network(snapshot.network);
        let named = &snapshot.unmatched[..unmatched.min(NAMED)];
        Ok(json!({ "matched": matched, "unmatched": unmatched, "unmatched_rows": named, "notes": notes }))
    });
    let done = done.await?;
    tracing::info!(matched, unmatched, replaces, time = ?start.elapsed(), "new weights are in force");
    Ok(reply::json(&done))
}
