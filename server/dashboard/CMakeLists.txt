find_file(INVSORT_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
          DOC "Chart.js 3, as one script")
file(GLOB_RECURSE web CONFIGURE_DEPENDS web/*)
set(assets ${CMAKE_CURRENT_BINARY_DIR}/assets.cc)
add_custom_command(
  OUTPUT ${assets}
  COMMAND ${CMAKE_COMMAND} -DWEB=${CMAKE_CURRENT_SOURCE_DIR}/web -DCHART_JS=${INVSORT_CHART_JS}
          -DOUTPUT=${assets} -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${web} ${INVSORT_CHART_JS} embed.cmake)
invsort_library(invsort_dashboard SOURCES ${assets} PUBLIC absl::strings)
