find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(PkgConfig REQUIRED)
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(uchardet REQUIRED IMPORTED_TARGET uchardet)

invsort_library(invsort_table OPTIMIZE 2
  SOURCES classes.cc keys.cc table.cc writer.cc
          read/cells.cc read/delimited.cc read/doubts.cc read/encoding.cc read/evidence.cc
          read/footers.cc read/gzip.cc read/header.cc read/json.cc read/json_rows.cc read/layout.cc
          read/markdown.cc read/rows.cc read/sample.cc read/sniff.cc read/source.cc
          read/totals.cc read/workbook/cell_text.cc read/workbook/package.cc
          read/workbook/sheet.cc read/workbook/workbook.cc
          text/display.cc text/names.cc text/utf8.cc
          values/choice.cc values/date.cc values/date_words.cc values/duration.cc
          values/lookalikes.cc values/number.cc values/readings.cc values/version.cc
  PUBLIC absl::statusor
  PRIVATE absl::str_format absl::strings EXPAT::EXPAT ICU::i18n ICU::uc PkgConfig::libzip
          PkgConfig::uchardet ZLIB::ZLIB)
