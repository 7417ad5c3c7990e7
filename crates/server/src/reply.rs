//! Replies, and the causes of refusals.

use std::fmt::Display;

use axum::body::Body;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use roadknn::{Error, ErrorKind, Notice};
use serde_json::{Value, json};

pub(crate) type Outcome<T = Response> = Result<T, Refusal>;

pub(crate) const JSON: &str = "application/json";
pub(crate) const GEOJSON: &str = "application/geo+json";

/// The body is whole, so that its length is sent: VROOM cannot read a chunked reply.
pub(crate) fn with_type(content_type: &'static str, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}

pub(crate) fn json(value: &Value) -> Response {
    with_type(JSON, format!("{value}\n"))
}

#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    pub(crate) status: StatusCode,
    pub(crate) cause: String,
}

impl Refusal {
    pub(crate) fn new(status: StatusCode, cause: impl Display) -> Self {
        Self { status, cause: cause.to_string() }
    }

    pub(crate) fn bad(cause: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, cause)
    }

    pub(crate) fn missing(cause: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, cause)
    }

    pub(crate) fn too_large(cause: impl Display) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, cause)
    }

    pub(crate) fn busy(cause: impl Display) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, format!("{cause}; try again"))
    }

    pub(crate) fn internal() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "the server failed; its log has the cause")
    }

    /// Says which part of the request is meant.
    pub(crate) fn at(self, part: impl Display) -> Self {
        Self { cause: format!("{part}: {}", self.cause), ..self }
    }
}

/// The parameter for a setting of the library's, if a client can give it.
fn hint(setting: Option<&str>) -> String {
    let parameter = match setting {
        Some("column") => "object_columns",
        Some("decimal_comma") => "decimal",
        Some("fields") => "object_fields",
        Some("filter") => "where",
        Some("place_crs") => "object_crs",
        Some("place_layer") => "object_layer",
        Some(
            name @ ("areas" | "encoding" | "heading" | "max_snap" | "merge_ids" | "off_road_speed"
            | "snap"),
        ) => name,
        _ => return String::new(),
    };
    format!(" (see the parameter {parameter})")
}

pub(crate) fn note(notice: &Notice) -> String {
    format!("{notice}{}", hint(notice.setting()))
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        // The server's own files are no business of a client's.
        let text = error.to_string();
        let file = error.file().map(|file| format!("{}:", file.display())).unwrap_or_default();
        let rest = text.strip_prefix(&file).unwrap_or(&text).trim_start();
        let line = if error.file().and(error.line()).is_some() { "line " } else { "" };
        let cause = format!("{line}{rest}{}", hint(error.setting()));
        match error.kind() {
            ErrorKind::Limit => Self::too_large(cause),
            ErrorKind::DamagedFile => {
                tracing::error!("{error}");
                Self::internal()
            }
            _ => Self::bad(cause),
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = json(&json!({ "error": self.cause }));
        *response.status_mut() = self.status;
        let (name, value) = match self.status {
            StatusCode::UNAUTHORIZED => (header::WWW_AUTHENTICATE, "Bearer"),
            StatusCode::SERVICE_UNAVAILABLE => (header::RETRY_AFTER, "1"),
            _ => return response,
        };
        response.headers_mut().insert(name, HeaderValue::from_static(value));
        response
    }
}
