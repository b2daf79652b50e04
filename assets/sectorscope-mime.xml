<?xml version="1.0" encoding="UTF-8"?>
<!-- The types of sectorscope.desktop that the shared MIME database lacks. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-ccd">
    <comment>CloneCD disc image</comment>
    <glob pattern="*.ccd"/>
  </mime-type>
  <mime-type type="application/x-mds">
    <comment>Alcohol disc image</comment>
    <glob pattern="*.mds"/>
    <glob pattern="*.xmd"/>
  </mime-type>
  <mime-type type="application/x-b6t">
    <comment>BlindWrite disc image</comment>
    <glob pattern="*.b5t"/>
    <glob pattern="*.b6t"/>
  </mime-type>
  <mime-type type="application/x-nrg">
    <comment>Nero disc image</comment>
    <glob pattern="*.nrg"/>
  </mime-type>
  <mime-type type="application/x-disc-sectors">
    <comment>Sectors of a disc</comment>
    <glob pattern="*.cdda"/>
    <glob pattern="*.isz"/>
    <glob pattern="*.scram"/>
    <glob pattern="*.toast"/>
    <glob pattern="*.zso"/>
  </mime-type>
  <mime-type type="application/x-nintendo-disc-image">
    <comment>GameCube or Wii disc image</comment>
    <glob pattern="*.ciso"/>
    <glob pattern="*.gcz"/>
    <glob pattern="*.rvz"/>
    <glob pattern="*.wbfs"/>
    <glob pattern="*.wia"/>
  </mime-type>
  <mime-type type="application/x-floppy-flux">
    <comment>Flux capture of a floppy disk</comment>
    <glob pattern="*.scp"/>
    <glob pattern="*.a2r"/>
    <glob pattern="*.flux"/>
    <glob pattern="*.mfi"/>
    <glob pattern="*.p64"/>
  </mime-type>
  <mime-type type="application/x-floppy-image">
    <comment>Floppy disk image</comment>
    <glob pattern="*.woz"/>
    <glob pattern="*.moof"/>
    <glob pattern="*.g64"/>
    <glob pattern="*.g71"/>
    <glob pattern="*.ipf"/>
    <glob pattern="*.86f"/>
    <glob pattern="*.mfm"/>
    <glob pattern="*.dmk"/>
    <glob pattern="*.udi"/>
    <glob pattern="*.eadf"/>
    <glob pattern="*.d64"/>
    <glob pattern="*.d71"/>
    <glob pattern="*.d81"/>
    <glob pattern="*.2mg"/>
    <glob pattern="*.2img"/>
    <glob pattern="*.imd"/>
    <glob pattern="*.atr"/>
    <glob pattern="*.xfd"/>
    <glob pattern="*.atx"/>
    <glob pattern="*.msa"/>
    <glob pattern="*.psi"/>
    <glob pattern="*.d88"/>
    <glob pattern="*.d77"/>
    <glob pattern="*.d68"/>
    <glob pattern="*.d98"/>
    <glob pattern="*.88d"/>
    <glob pattern="*.1dd"/>
    <glob pattern="*.fdi"/>
    <glob pattern="*.d13"/>
    <glob pattern="*.ssd"/>
    <glob pattern="*.dsd"/>
    <glob pattern="*.adl"/>
    <glob pattern="*.adm"/>
    <glob pattern="*.trd"/>
    <glob pattern="*.scl"/>
    <glob pattern="*.jvc"/>
    <glob pattern="*.vdk"/>
    <glob pattern="*.v9t9"/>
    <glob pattern="*.td0"/>
    <glob pattern="*.cqm"/>
    <glob pattern="*.dms"/>
    <glob pattern="*.sdk"/>
    <glob pattern="*.dc42"/>
    <glob pattern="*.dsk"/>
    <glob pattern="*.edsk"/>
    <glob pattern="*.ima"/>
    <glob pattern="*.nb2"/>
    <glob pattern="*.vfd"/>
  </mime-type>
  <mime-type type="application/x-sectorscope-archive+xml">
    <comment>Sectorscope archive</comment>
    <sub-class-of type="application/xml"/>
    <glob pattern="*.ssx"/>
  </mime-type>
</mime-info>
