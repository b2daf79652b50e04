//! The records of an HFS catalog by folder, with a place for those whose folder is lost.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::records::{Body, Id, ROOT_ID, Record};

/// The records of files and folders, under the number of the folder that holds them.
pub(super) fn by_folder(records: Vec<Record>) -> BTreeMap<Id, Vec<Record>> {
    let mut folders: BTreeMap<Id, Vec<Record>> = BTreeMap::new();
    let mut by_thread = HashMap::new();
    let mut known = HashSet::from([ROOT_ID]);
    let mut seen = HashSet::new();
    for record in records {
        let id = match record.body {
            Body::Folder { id, .. } => id,
            Body::File(ref file) => file.id,
            Body::FolderThread { parent, name } => {
                by_thread.insert(record.parent, folder_record(record.parent, parent, name));
                continue;
            }
            Body::FileThread => continue,
        };
        if matches!(record.body, Body::Folder { .. }) {
            known.insert(id);
        }
        // A free node may repeat a record.
        if id != ROOT_ID && seen.insert((id, record.name.clone())) {
            folders.entry(record.parent).or_default().push(record);
        }
    }
    let mut holders: Vec<Id> = folders.keys().copied().collect();
    while let Some(id) = holders.pop() {
        if known.insert(id) {
            let record = by_thread.remove(&id).unwrap_or_else(|| folder_record(id, ROOT_ID, format!("[Folder {id}]")));
            holders.push(record.parent);
            folders.entry(record.parent).or_default().push(record);
        }
    }
    folders
}

fn folder_record(id: Id, parent: Id, name: String) -> Record {
    Record { parent, name, body: Body::Folder { id, modified: None } }
}
