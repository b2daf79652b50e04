//! What `info` and `sector` print with `--json`.

use serde_json::{Value, json};

use crate::optical::{
    Coding, Disc, Fragment, FragmentKind, Language, Sector, SectorType, Session, SessionType, Span, Stream, Track,
    TrackMode,
};
use crate::present::text::hex;

impl Disc {
    pub(crate) fn to_json(&self) -> Value {
        let structures = self.structures.iter().map(
            |structure| json!({ "layer": structure.layer, "type": structure.kind, "size": structure.bytes.len() }),
        );
        json!({
            "medium": self.medium,
            "start": self.span().start,
            "length": self.span().len(),
            "cddb_id": self.cddb_id(),
            "musicbrainz_id": self.musicbrainz_id(),
            "structures": structures.collect::<Value>(),
            "notes": self.notes(),
            "sessions": self.sessions.iter().map(session).collect::<Value>(),
        })
    }

    pub(crate) fn sector_json(&self, sector: &Sector) -> Value {
        let lba = sector.lba();
        let outcome = sector.outcome();
        let track = self.track_at(lba);
        let stored = sector.stored().iter_names().map(|(name, _)| name.to_lowercase());
        let q = sector.subchannel().map(|subchannel| subchannel.q());
        json!({
            "lba": lba,
            "msf": self.medium.has_cd_sectors().then(|| lba.msf().to_string()),
            "track": track.map(Track::number),
            "index": track.map(|track| track.index_at(lba)),
            "type": sector_type_id(sector.sector_type()),
            "stored": stored.collect::<Value>(),
            "checked": outcome.checked,
            "failed": outcome.failed,
            "q": q.map(|frame| json!({ "bytes": hex(&frame.0), "says": frame.content().to_string() })),
            "dpm": self.dpm().and_then(|dpm| dpm.at(lba)),
            "notes": self.sector_notes(lba),
            "main": hex(sector.main()),
            "subchannel": sector.subchannel().map(|subchannel| hex(&subchannel.0)),
        })
    }
}

/// These ids are promised, whereas the names for people may be reworded.
fn sector_type_id(sector_type: SectorType) -> &'static str {
    match sector_type {
        SectorType::Audio => "Audio",
        SectorType::Mode0 => "Mode 0",
        SectorType::Mode1 => "Mode 1",
        SectorType::Mode2Formless => "Mode 2 formless",
        SectorType::Mode2Form1 => "Mode 2 Form 1",
        SectorType::Mode2Form2 => "Mode 2 Form 2",
        SectorType::Block => "Data block",
    }
}

fn session_type_id(session_type: SessionType) -> &'static str {
    match session_type {
        SessionType::CdDa => "CD-DA",
        SessionType::CdRom => "CD-ROM",
        SessionType::CdI => "CD-i",
        SessionType::CdRomXa => "CD-ROM XA",
    }
}

fn session(session: &Session) -> Value {
    json!({
        "number": session.number(),
        "type": session_type_id(session.session_type()),
        "catalog": session.catalog(),
        "lead_out": session.lead_out(),
        "text": first_text(session.languages()),
        "languages": languages(session.languages()),
        "notes": session.notes(),
        "tracks": session.tracks().iter().map(track).collect::<Value>(),
    })
}

fn track(track: &Track) -> Value {
    let later_indices = track.indices().filter(|(number, _)| *number > 1).map(|(_, span)| span.start.0);
    json!({
        "number": track.number(),
        "mode": match track.mode() {
            TrackMode::Audio => "audio",
            TrackMode::Mode1 => "mode1",
            TrackMode::Mode2 | TrackMode::Mode2Formless => "mode2",
        },
        "start": track.start(),
        "length": track.body().len(),
        "pregap": track.pregap(),
        "indices": later_indices.collect::<Value>(),
        "flags": track.flags().words(),
        "adr": track.adr(),
        "control": track.control(),
        "isrc": track.isrc(),
        "text": first_text(track.languages()),
        "languages": languages(track.languages()),
        "notes": track.notes(),
        "fragments": track.fragments().map(|(span, found)| fragment(span, found)).collect::<Value>(),
    })
}

fn fragment(span: Span, fragment: &Fragment) -> Value {
    let place =
        |stream: &Stream, size: usize| json!({ "file": stream.source.name(), "offset": stream.offset, "size": size });
    let [main, subchannel, c2] = fragment.streams().map(|stream| stream.map(|(stream, size)| place(stream, size)));
    json!({
        "kind": match fragment.kind() {
            FragmentKind::Gap => "gap",
            FragmentKind::Binary => "binary",
            FragmentKind::Audio => "audio",
        },
        "start": span.start,
        "length": span.len(),
        "swapped": fragment.coding() == Coding::Swapped,
        "scrambled": fragment.coding() == Coding::Scrambled,
        "main": main,
        "subchannel": subchannel,
        "c2": c2,
    })
}

fn first_text(languages: &[Language]) -> Value {
    languages.first().map_or(json!({}), |language| json!(language.fields))
}

fn languages(languages: &[Language]) -> Value {
    languages.iter().map(|language| json!({ "code": language.code, "text": language.fields })).collect()
}
