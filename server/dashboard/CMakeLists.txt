find_file(INVSORT_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
          DOC "Chart.js 3, as one script")
set(names base.css icon.svg index.html job/answers.js job/band.js job/bill.js job/estimate.js
        job/ledger.js job/page.js
        lib/address.js lib/api.js lib/dom.js lib/format.js lib/live.js lib/parts.js lib/plot.js
        lib/words.js main.js overview/jobs.js overview/page.js overview/running.js overview/spend.js
        parts.css sign_in.js terms.js theme.js)
list(TRANSFORM names PREPEND web/ OUTPUT_VARIABLE web)
set(assets ${CMAKE_CURRENT_BINARY_DIR}/assets.cc)
add_custom_command(
  OUTPUT ${assets}
  COMMAND ${CMAKE_COMMAND} -DWEB=${CMAKE_CURRENT_SOURCE_DIR}/web -DCHART_JS=${INVSORT_CHART_JS}
          "-DNAMES=${names}" -DOUTPUT=${assets} -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${web} ${INVSORT_CHART_JS} embed.cmake
  VERBATIM)
invsort_library(invsort_dashboard OPTIMIZE 0 SOURCES ${assets} PUBLIC absl::strings)
