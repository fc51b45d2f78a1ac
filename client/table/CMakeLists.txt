find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(PkgConfig REQUIRED)
pkg_check_modules(uchardet REQUIRED IMPORTED_TARGET uchardet)

invsort_library(invsort_table
  SOURCES classes.cc keys.cc table.cc writer.cc
          read/cells.cc read/encoding.cc read/json.cc read/layout.cc read/rows.cc read/sniff.cc
          read/source.cc
          text/display.cc text/names.cc text/utf8.cc
          values/choice.cc values/date.cc values/date_words.cc values/number.cc values/readings.cc
  PUBLIC absl::statusor
  PRIVATE absl::str_format absl::strings ICU::i18n ICU::uc PkgConfig::uchardet)
