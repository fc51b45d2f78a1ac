find_package(PkgConfig REQUIRED)
pkg_check_modules(WebLibraries REQUIRED IMPORTED_TARGET libmicrohttpd libqrencode)

# The pages are all text, so each file becomes a raw string.
set(entries "")
foreach(name base.css icon.svg judge.css judge.html judge/exhibits.js judge/input.js judge/main.js
             judge/session.js judge/storage.js lib/api.js lib/elements.js organiser.css
             organiser.html organiser/main.js organiser/views.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS pages/${name})
  file(READ pages/${name} text)
  string(APPEND entries "      {\"/${name}\", R\"page(${text})page\"},\n")
endforeach()
configure_file(pages.cc.in pages.cc @ONLY)

invsort_library(invsort_cli_web
  SOURCES clerk.cc dealing/cards.cc dealing/dealer.cc
          exhibits.cc http/address.cc http/server.cc invitation.cc logbook.cc messages.cc
          panel.cc pictures.cc site.cc web.cc ${CMAKE_CURRENT_BINARY_DIR}/pages.cc
  PUBLIC invsort_cli_system
  PRIVATE nlohmann_json::nlohmann_json OpenSSL::Crypto PkgConfig::WebLibraries)
