#![no_main]

sectorscope_fuzz::target!(BitCells);
