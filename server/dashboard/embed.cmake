# Writes OUTPUT, the definition of DashboardAssets(), from the NAMES under WEB and from CHART_JS.
foreach(name ${NAMES} chart.js)
  set(path ${WEB}/${name})
  if(name STREQUAL "chart.js")
    set(path ${CHART_JS})
  endif()
  file(READ ${path} hex HEX)
  file(SHA1 ${path} digest)
  string(LENGTH "${hex}" digits)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND assets "    {\"/${name}\", {\"${escaped}\", ${digits} / 2}, \"${digest}\"},\n")
endforeach()

file(WRITE ${OUTPUT} "#include \"server/dashboard/assets.h\"

std::span<const invsort::server::Asset> invsort::server::DashboardAssets() {
  static constexpr Asset kAssets[] = {
${assets}  };
  return kAssets;
}
")
