//! What a container says of a disk in switches and numbers, beside its text.

use std::collections::BTreeMap;

/// The flags that a container sets. A switch that is on has the value 1.
pub(crate) type Flags = BTreeMap<Flag, u16>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Flag {
    WriteProtected,
    /// The tracks were captured in their true rotation to one another.
    Synchronized,
    /// Cells that the drive's amplifier made up have been removed.
    Cleaned,
    /// As WOZ counts: 1 for 16 sectors, 2 for 13, 3 for both.
    BootSectorFormat,
    /// WOZ's bit for each model of the Apple II.
    CompatibleHardware,
    /// In KiB.
    RequiredRam,
    /// HFE's code for the machine whose drive an emulator is to imitate.
    DriveInterface,
    /// The sectors are as the computer gets them, and the disk has every bit of their data inverted.
    InvertedData,
    /// The container lists the disk's tracks, and leaves out those on which nothing was found.
    OmitsBlankTracks,
}

impl Flag {
    pub const ALL: [Self; 9] = [
        Self::WriteProtected,
        Self::Synchronized,
        Self::Cleaned,
        Self::BootSectorFormat,
        Self::CompatibleHardware,
        Self::RequiredRam,
        Self::DriveInterface,
        Self::InvertedData,
        Self::OmitsBlankTracks,
    ];

    /// The name in JSON and in archives.
    pub fn name(self) -> &'static str {
        match self {
            Self::WriteProtected => "write_protected",
            Self::Synchronized => "synchronized",
            Self::Cleaned => "cleaned",
            Self::BootSectorFormat => "boot_sector_format",
            Self::CompatibleHardware => "compatible_hardware",
            Self::RequiredRam => "required_ram",
            Self::DriveInterface => "drive_interface",
            Self::InvertedData => "inverted_data",
            Self::OmitsBlankTracks => "omits_blank_tracks",
        }
    }

    /// The name for people.
    pub fn title(self) -> &'static str {
        match self {
            Self::WriteProtected => "write-protected",
            Self::Synchronized => "synchronized",
            Self::Cleaned => "cleaned",
            Self::BootSectorFormat => "boot sector format",
            Self::CompatibleHardware => "compatible hardware",
            Self::RequiredRam => "required RAM",
            Self::DriveInterface => "drive interface",
            Self::InvertedData => "data inverted on the disk",
            Self::OmitsBlankTracks => "blank tracks left out",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|flag| flag.name() == name)
    }

    /// Such as `write-protected` or `required RAM 64 KiB`.
    pub fn in_words(self, value: u16) -> String {
        let title = self.title();
        match self {
            Self::WriteProtected | Self::Synchronized | Self::Cleaned | Self::InvertedData | Self::OmitsBlankTracks => {
                title.to_owned()
            }
            Self::CompatibleHardware => format!("{title} 0x{value:04X}"),
            Self::RequiredRam => format!("{title} {value} KiB"),
            Self::BootSectorFormat | Self::DriveInterface => format!("{title} {value}"),
        }
    }
}
